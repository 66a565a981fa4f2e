"""The page's address: the settings, for whoever gets it as a link, and the study's id in the visitor's browser."""

import streamlit as st

from ui import receiving, state
from ui.keeping import keeper

from engine.errors import InputError
from engine.study.examples import starting_study
from engine.study.left_out import WORDS
from engine.study.link import MOST_CHARACTERS, Link, figures_in, make_link, open_link
from engine.study.model import Study

SHOWN, OWN, KEPT = "study", "mine", "kept"
_UNTOUCHED = "new"
_SCRIPT = """<script>
if (!window.followsAddress) {
  window.followsAddress = true;
  const freshen = (event) => {
    const link = event.target.closest?.(".st-key-menu a");
    if (link) link.search = location.search;
  };
  for (const kind of ["pointerdown", "contextmenu", "keydown"]) addEventListener(kind, freshen, true);
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) =>
    new URL(url ?? "", location.href).pathname === location.pathname
      ? history.replaceState(state, title, url)
      : push(state, title, url);
}
</script>"""


def shared() -> Link:
    study = state.study()
    return state.remember("link", study, lambda: make_link(study, figures=receiving.figures))


def shared_query() -> dict[str, str]:
    """Empty while the visitor has changed nothing."""
    return {} if state.study() == starting_study() else {SHOWN: shared().code}


def query() -> dict[str, str]:
    if kept := keeper.kept_as():
        return _settings() | {KEPT: kept}
    # A bare address would bring back the study that the visitor has just left.
    return _settings() or ({SHOWN: _UNTOUCHED} if keeper.has_left_a_study() else {})


def _settings() -> dict[str, str]:
    """Beside an example, the visitor's own study travels too."""
    own = state.own_study()
    if own is None or own == starting_study():
        return shared_query() | ({OWN: _UNTOUCHED} if own else {})
    room = MOST_CHARACTERS + 1500 - len(shared().code)
    return shared_query() | {OWN: state.remember("own-link", (own, room), lambda: make_link(own, room)).code}


def open_once() -> None:
    """Only on arrival: from then on the study leads and the address follows."""
    if st.session_state.get("_arrived"):
        return
    st.session_state["_arrived"] = True
    if code := st.query_params.get(SHOWN):
        own = st.query_params.get(OWN)
        (shown, notice), (mine, other_notice) = _opened(code), _opened(own) if own else (None, None)
        state.switch_to(shown, mine)
        state.notify(notice or other_notice)
        receiving.expect(figures_in(code))
    keeper.arrive(st.query_params.get(KEPT), is_link=bool(code))


def _opened(code: str) -> tuple[Study, state.Notice | None]:
    if code == _UNTOUCHED:
        return starting_study(), None
    try:
        study, left_out = open_link(code)
    except InputError as error:
        return starting_study(), state.Notice(f"{error} You see the invented project in its place.", "error")
    # What answers cannot do without has a lasting warning of its own.
    lasting = {WORDS.get(part) for part in study.missing}
    if not (others := [words for words in left_out if words not in lasting]):
        return study, None
    message = f"A link cannot carry {'; '.join(others)}. To get everything, open the saved study under Save and share."
    return study, state.Notice(message, "warning")


def keep_up_to_date() -> None:
    if {name: st.query_params[name] for name in (SHOWN, OWN, KEPT) if name in st.query_params} != query():
        st.query_params.from_dict(query())


def follow_in_the_browser() -> None:
    """A menu link that is copied or opened in a new tab gets the present study, even if the menu was not redrawn.

    A change makes no step in the history, so that Back leads to the page before.
    """
    st.html(_SCRIPT, unsafe_allow_javascript=True)
