"""The verdict at the head of every page, with what the last change did and the way back."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from ui import answers, planner, show, state

from engine.errors import LeftOutError, WindplanError
from engine.questions import headline
from engine.questions.verdict import Verdict
from engine.report.summary import Summary
from engine.wording import Caution


def in_full(
    worded: Callable[[Verdict], Summary] = headline.headline, *, with_status: bool = True
) -> Summary | None:
    """For the pages that are about the plan, which show the summary's warnings themselves."""
    summary = found = None
    with st.container(border=True, key="verdict"):
        sentence, line = (
            st.container(),
            st.container(horizontal=True, vertical_alignment="center", key="advice"),
        )
        with sentence, show.problems():
            if found := answers.verdict():
                summary = state.remember("verdict-words", (found, worded), partial(worded, found))
            st.markdown(f"#### {show.sentence(summary) if summary else _no_plan()}", anchors=False)
        with line:
            st.markdown(show.text(summary.advice if summary else ""), width="stretch")
            with st.container(width="content"):
                if with_status:
                    planner.status()
            _offers(found)
            _undo()
        if summary and summary.figures:
            show.figures(summary.figures, state.PLAN)
    if with_status:
        _failure(found)
    return summary and replace(summary, warnings=still_true(summary.warnings))


def in_brief() -> None:
    """A fault in the inputs is the page's to explain, where they can be mended."""
    found = None
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="verdict"):
        with st.container(gap=None):
            try:
                found = answers.verdict()
                st.markdown(_brief(found) if found else _no_plan())
            except LeftOutError:
                st.markdown("**No verdict** without what the link could not bring.")
            except WindplanError as error:
                st.markdown(f"**No verdict.** {show.text(str(error))}")
        _offers(found)
        with st.container(width="content"):
            planner.status()
        _undo()


def _brief(found: Verdict) -> str:
    figures = headline.figures(found)
    moved = show.movements(figures, state.PLAN)
    lines = [show.sentence(Summary("", found.sentence, verdict=found.kind))]
    if moved:
        parts = (
            f"{each.label}: {each.text} ({moved[each.label]})" for each in figures if each.label in moved
        )
        lines.append(f":small[{show.text(' · '.join(parts))}]")
    return "  \n".join(lines)


def _no_plan() -> str:
    if planner.task():
        return "Placing turbines on the land…"
    return show.text(f"There is no plan yet. {planner.failure() or ''}")


def _undo() -> None:
    """A notice of an upload or the like has the button beside it."""
    notice = state.notice()
    if state.before() and not (notice and notice.can_undo):
        st.button("Undo", on_click=state.undo, icon=":material/undo:", help="Takes back your last change.")


def _offers(found: Verdict | None) -> None:
    """Not while a search may yet find a plan within the limits."""
    if found and not planner.task():
        for offer in found.offers:
            st.button(show.text(offer.words), on_click=state.edit, args=(offer.change,))


def _failure(found: Verdict | None) -> None:
    """Why the last search gave nothing, unless the verdict has said so."""
    error = planner.failure()
    if error and found and str(error) != found.obstacle:
        with show.problems():
            raise error


def still_true(warnings: tuple[str, ...]) -> tuple[str, ...]:
    """Nobody need be told to search again while that is being done."""
    is_planning = planner.task() is not None
    return tuple(
        line for line in warnings if not (is_planning and isinstance(line, Caution) and line.code == "stale")
    )
