"""The frame round every page.

Streamlit runs a page without app.py when a fresh server is entered by a deep link. So there is no
central navigation: each page draws the same menu, and both ways in take one path.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import streamlit as st

from ui import address, examples, jobs, receiving, show, state, verdict
from ui.keeping import keeper, shelf
from ui.server import process
from ui.server.turns import TURNS

from engine.questions.registry import MIX_QUESTIONS, QUESTIONS, questions_set_up

# A local file: a built-in icon would be fetched from the web.
ICON = str(Path(__file__).with_name("icon.svg"))
# On a phone a chart's toolbar never hides, and covers its legend. The verdict keeps room for what a change adds.
_STYLE = """<style>
@media (max-width: 640px), (hover: none) { .modebar-container { display: none } }
[class*="st-key-keeping-"] { display: none }
.st-key-menu .stMarkdown { margin-top: 0.9rem }
.st-key-verdict { min-height: 5.2rem }
.st-key-advice { min-height: 3.2rem }
.stMetric { min-height: 6.1rem }
.stMain .stPageLink a { height: auto }
.stMain .stPageLink :is(span, div, p) { white-space: normal }
</style>"""
# On a phone the menu lies over the page, and Streamlit closes only its own after a choice.
_CLOSE_MENU = """<script>
if (!window.closesMenu) {
  window.closesMenu = true;
  addEventListener("click", ({ target }) => {
    if (target.closest?.(".st-key-menu a") && matchMedia("(max-width: 768px)").matches)
      setTimeout(() => document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click());
  }, true);
}
</script>"""
# These show the verdict in full.
_ABOUT_THE_PLAN = ("overview", "money", "layout", "returns")


@dataclass(frozen=True)
class Page:
    title: str
    question: str
    icon: str
    file: str
    group: str = ""


PAGES = {
    name: Page(
        title, question, f":material/{icon}:", "app.py" if name == "overview" else f"pages/{name}.py", group
    )
    for group, name, title, icon, question in (
        ("", "overview", "Overview", "home", "Try what-ifs on a wind project."),
        (
            "",
            "proposal",
            "Check a proposal",
            "hearing",
            "What would the homes hear and see of someone else's turbines?",
        ),
        ("Project", "site", "Site", "landscape", "Where is it, and what must the turbines keep away from?"),
        ("Project", "wind", "Wind", "air", "How does the wind blow at your site?"),
        ("Project", "turbines", "Turbines", "wind_power", "Which turbines can you buy, and at what price?"),
        (
            "Project",
            "money",
            "Money",
            "euro",
            "What does the electricity sell for, and what does the farm cost?",
        ),
        *(("Questions", each.name, each.title, each.icon, each.asks) for each in QUESTIONS.values()),
        (
            "Study",
            "compare",
            "Compare",
            "compare_arrows",
            "Which assumptions matter, and how do my cases differ?",
        ),
        ("Study", "share", "Save and share", "save", "Keep the study, send a link, or make a report."),
    )
}


def link(name: str, label: str | None = None) -> None:
    _link(PAGES[name], label, address.query())


def _link(to: Page, label: str | None, query: dict[str, str]) -> None:
    st.page_link(to.file, label=label or to.title, icon=to.icon, query_params=query)


@contextmanager
def page(name: str) -> Iterator[None]:
    """Wraps a page's whole body: menu, title, notices, and a message in place of any traceback."""
    with TURNS.page():
        _menu_and_title(name)
        with _body(name):
            yield


def quick_page(name: str, draw: Callable[[], None]) -> None:
    """Like `page`, for sliders: a change redraws the body alone, which saves a third of the server's time."""
    _menu_and_title(name)

    @st.fragment
    def body() -> None:
        with TURNS.page(), _body(name):
            draw()

    body()


def _menu_and_title(name: str) -> None:
    this = PAGES[name]
    st.set_page_config(f"{this.title} · Windplan", ICON, layout="wide")
    st.html(_STYLE)
    address.open_once()
    keeper.listen(lists=name == "share")
    state.enter_page(name)
    _menu()
    st.title("Windplan" if name == "overview" else this.title, anchor=False)
    st.markdown(this.question)


@contextmanager
def _body(name: str) -> Iterator[None]:
    state.finish_edits()
    # Always present, so that a notice coming or going does not move the widgets below it.
    notices = st.container()
    has_head = name not in (*_ABOUT_THE_PLAN, "proposal") and state.own_study() is None
    head = st.container() if has_head else None
    with show.problems():
        jobs.store_finished()
        with notices:
            examples.banner()
            shelf.warn_if_not_kept()
            receiving.draw()
            _notice(name)
            _not_in_the_example(name)
        yield
    if head:
        # After the page's own answer, which then need not wait for it.
        with head, show.problems():
            verdict.in_brief()
    keeper.keep()
    address.keep_up_to_date()
    process.release_free_memory_soon()


def _not_in_the_example(name: str) -> None:
    """An example has no wind or turbines beyond those of its paper, so other answers would be nobody's."""
    study = state.study()
    if state.own_study() is None:
        return
    has_mix = any(study.at(question) for question in MIX_QUESTIONS)
    holds = {
        "site": study.layout,
        "money": study.layout,
        "returns": study.layout,
        "wind": has_mix,
        "turbines": has_mix,
    }
    if not holds.get(name, name not in QUESTIONS or study.at(name)):
        st.info("This example does not use this page. Its own are:")
        for question in questions_set_up(study):
            link(question)
        keeper.keep()
        address.keep_up_to_date()
        st.stop()


def _menu() -> None:
    with st.sidebar:
        st.markdown("### :material/wind_power: Windplan", anchors=False)
        group, query = "", address.query()
        with st.container(gap="xsmall", key="menu"):
            for entry in PAGES.values():
                if entry.group != group:
                    group = entry.group
                    st.markdown(f":small[:gray[{group}]]")
                _link(entry, None, query)
        address.follow_in_the_browser()
        st.html(_CLOSE_MENU, unsafe_allow_javascript=True)


def _notice(page_name: str) -> None:
    notice = state.notice()
    if notice is None or notice.page not in (None, page_name):
        state.notify(None)
        return
    state.notify(replace(notice, page=page_name))
    with st.container(horizontal=True, vertical_alignment="center"):
        getattr(st, notice.tone)(show.text(notice.message))
        if notice.can_undo:
            st.button("Undo", on_click=state.undo, icon=":material/undo:")
