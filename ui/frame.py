"""The frame round every page.

Streamlit runs a page without app.py when a fresh server is entered by a deep link. So there is no
central navigation: each page draws the same menu, and both ways in take one path.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import streamlit as st

from engine.paths import APP_FOLDER
from ui import jobs, show, state


@dataclass(frozen=True)
class Page:
    title: str
    question: str
    icon: str
    file: str
    group: str = ""


def _page(name: str, title: str, question: str, icon: str, group: str) -> tuple[str, Page]:
    return name, Page(title, question, f":material/{icon}:", f"pages/{name}.py", group)


PAGES = dict(
    [
        ("overview", Page("Overview", "Try what-ifs on a wind project.", ":material/home:", "app.py")),
        _page("wind", "Wind", "How does the wind blow at your site?", "air", "Inputs"),
        _page(
            "turbines", "Turbines", "Which turbines can you buy, and at what price?", "wind_power", "Inputs"
        ),
        _page("budget", "Budget", "What is the most energy my money can buy?", "payments", "Questions"),
        _page("target", "Target", "What is the cheapest way to the energy I need?", "target", "Questions"),
        _page(
            "dichotomy", "Dichotomy", "How far can I squeeze the cost, step by step?", "compress", "Questions"
        ),
        _page("layout", "Layout", "Where do the turbines go when the wind is uncertain?", "map", "Questions"),
        _page(
            "portfolio",
            "Portfolio",
            "How do I spread turbines over sites for steady power?",
            "hub",
            "Questions",
        ),
    ]
)


def link(name: str, label: str | None = None) -> None:
    if (APP_FOLDER / PAGES[name].file).exists():
        st.page_link(PAGES[name].file, label=label or PAGES[name].title, icon=PAGES[name].icon)


@contextmanager
def page(name: str) -> Iterator[None]:
    """Wraps a page's whole body: menu, title, notices, and a message in place of any traceback."""
    this = PAGES[name]
    st.set_page_config(f"{this.title} · Windplan", ":material/wind_power:", layout="wide")
    _menu()
    st.title("Windplan" if name == "overview" else this.title, anchor=False)
    st.markdown(this.question)
    # Always present, so that a notice coming or going does not move the widgets below it.
    notices = st.container()
    with show.problems():
        jobs.store_finished()
        with notices:
            _notice()
        yield


def _menu() -> None:
    with st.sidebar:
        st.markdown("### :material/wind_power: Windplan", anchors=False)
        group = ""
        with st.container(gap="xsmall"):
            for name, entry in PAGES.items():
                if entry.group != group:
                    group = entry.group
                    st.space("xsmall")
                    st.markdown(f":small[:gray[{group}]]")
                link(name)


def _notice() -> None:
    notice = state.notice()
    if notice is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        (st.error if notice.is_error else st.success)(show.text(notice.message))
        if notice.undo:
            st.button("Undo", on_click=state.undo, icon=":material/undo:")
