"""The frame round every page.

Streamlit runs a page without app.py when a fresh server is entered by a deep link. So there is no
central navigation: each page draws the same menu, and both ways in take one path.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import streamlit as st

from ui import address, jobs, process, show, state

# A local file: a built-in icon would be fetched from the web.
ICON = str(Path(__file__).with_name("icon.svg"))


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
        ("Inputs", "wind", "Wind", "air", "How does the wind blow at your site?"),
        ("Inputs", "turbines", "Turbines", "wind_power", "Which turbines can you buy, and at what price?"),
        ("Questions", "budget", "Budget", "payments", "What is the most energy my money can buy?"),
        ("Questions", "target", "Target", "target", "What is the cheapest way to the energy I need?"),
        ("Questions", "dichotomy", "Dichotomy", "compress", "How far can I squeeze the cost, step by step?"),
        ("Questions", "layout", "Layout", "map", "Where do the turbines go when the wind is uncertain?"),
        (
            "Questions",
            "portfolio",
            "Portfolio",
            "hub",
            "How do I spread turbines over sites for steady power?",
        ),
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
    to = PAGES[name]
    st.page_link(to.file, label=label or to.title, icon=to.icon, query_params=address.query())


@contextmanager
def page(name: str) -> Iterator[None]:
    """Wraps a page's whole body: menu, title, notices, and a message in place of any traceback."""
    this = PAGES[name]
    st.set_page_config(f"{this.title} · Windplan", ICON, layout="wide")
    address.open_once()
    _menu()
    st.title("Windplan" if name == "overview" else this.title, anchor=False)
    st.markdown(this.question)
    # Always present, so that a notice coming or going does not move the widgets below it.
    notices = st.container()
    with show.problems():
        jobs.store_finished()
        with notices:
            _notice(name)
        yield
    address.keep_up_to_date()
    process.release_free_memory_soon()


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
        if address.shared().left_out:
            st.caption("A reload would lose uploads, pins or results. Keep them under Save and share.")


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
