"""Puts answers on a page. Every string passed in is plain text, and stays so."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from ui import state
from ui.server.job_queue import UNEXPECTED

from engine.errors import LeftOutError, NoSolutionError, WindplanError
from engine.report.spreadsheet_text import csv_bytes
from engine.report.summary import Chart, Figure, Summary, Table, decimals_for

MOST_ROWS_SHOWN = 15
_VERDICT_COLOURS = {"cannot_be_built": "red", "does_not_pay": "red", "may_pay": "orange", "pays": "green"}
_LOG = logging.getLogger(__name__)
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Addresses, :emoji: and arrows are recognised after escapes are undone, so a word joiner splits them.
_RECOGNISED_LATE = re.compile(r":(?=\S)|@|(?<=www)(?=\.)|<(?=[-=])|-(?=[->])|[>~](?==)", re.IGNORECASE)


def text(plain: str) -> str:
    """Markdown that shows exactly this text: for any label, alert or caption that holds a user's words."""
    split = _RECOGNISED_LATE.sub("\\g<0>\u2060", " ".join(plain.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", split)


@contextmanager
def problems() -> Iterator[None]:
    """Turns an error inside the block into a message; the page goes on below it."""
    try:
        yield
    except LeftOutError:
        # The head of the page says what is missing, and what to do.
        st.caption("This waits for what the link could not bring.")
    except NoSolutionError as error:
        st.warning(text(str(error)), icon=":material/block:", title="No solution")
    except WindplanError as error:
        st.error(text(str(error)), icon=":material/error:")
    except Exception:
        _LOG.exception("A page failed")
        st.error(UNEXPECTED, icon=":material/error:")


def movements(shown: Sequence[Figure], group: str) -> dict[str, str]:
    """By label, how far the last change moved a figure, to at most one decimal more than it has."""
    moved, words = state.moved(group, {figure.label: figure.value for figure in shown}), {}
    for figure in shown:
        by = moved.get(figure.label, 0.0)
        decimals = figure.decimals if round(by, figure.decimals) else figure.decimals + 1
        if round(by, decimals):
            words[figure.label] = f"{by:+,.{decimals}f}"
    return words


def figures(shown: Sequence[Figure], group: str) -> None:
    moved = movements(shown, group)
    with st.container(horizontal=True):
        for figure in shown:
            st.metric(
                text(figure.label),
                figure.text,
                moved.get(figure.label),
                delta_color="off",
                help=text(figure.help) or None,
                width=200,
            )


def sentence(summary: Summary) -> str:
    """As Markdown, with the verdict in its colour."""
    title, _, rest = summary.sentence.partition(". ")
    if not summary.verdict:
        return text(summary.sentence)
    return f":{_VERDICT_COLOURS[summary.verdict]}[**{text(title)}.**] {text(rest)}"


def headline(summary: Summary, *, with_warnings: bool = True) -> None:
    """The sentence, the figures and, unless the page shows them elsewhere, any warnings."""
    with st.container(border=True, key=f"answer-{_slug(summary.title)}"):
        st.markdown(f"#### {sentence(summary)}", anchors=False)
        if summary.advice:
            st.markdown(text(summary.advice))
        if summary.figures:
            figures(summary.figures, summary.title)
    if with_warnings:
        warnings(summary.warnings)


def warnings(lines: Sequence[str]) -> None:
    """Several share one box."""
    if lines:
        bullet = "- " if len(lines) > 1 else ""
        st.warning("\n".join(bullet + text(line) for line in lines), icon=":material/warning:")


def chart(shown: Chart, *, key: str | None = None, **options: Any) -> Any:
    """Returns Streamlit's selection when `on_select` is among the options."""
    st.markdown(f"**{text(shown.title)}**")
    key = key or f"chart:{shown.title}"
    selection = st.plotly_chart(
        shown.draw(), key=key, config={"displaylogo": False}, alt=shown.title, **options
    )
    if shown.caption:
        st.caption(text(shown.caption))
    return selection


def charts(shown: Sequence[Chart]) -> None:
    """Two abreast where there is room."""
    for first in range(0, len(shown), 2):
        pair = shown[first : first + 2]
        for column, each in zip(st.columns(len(pair)), pair, strict=True):
            with column:
                chart(each)


def table(shown: Table, *, key: str | None = None) -> None:
    st.markdown(f"**{text(shown.title)}**")
    columns: dict[str, Any] = {}
    formats = {}
    for position, (heading, column) in enumerate(shown.frame.items()):
        name = str(heading)
        columns[name] = column.array
        if column.dtype.kind == "f":
            decimals = decimals_for(values := column.to_numpy(float))
            formats[name] = st.column_config.NumberColumn(format=f"%,.{decimals}f")
            # Adding zero turns the −0.0 that rounding leaves into 0.0.
            columns[name] = values.round(decimals) + 0.0
        elif column.dtype.kind == "O" and position == 0 and len(shown.frame.columns) > 4:
            width = 30 + 7 * max(map(len, map(str, [name, *column.array[:MOST_ROWS_SHOWN]])))
            # A wide pinned column would hide all the others on a phone.
            formats[name] = st.column_config.Column(width=min(width, 320), pinned=width <= 170)
    height: Any = "content" if len(shown.frame) <= MOST_ROWS_SHOWN else "auto"
    st.dataframe(
        _for_sending(columns),
        height=height,
        hide_index=True,
        column_config=formats,
        placeholder="–",
        alt=shown.title,
    )
    if shown.caption:
        st.caption(text(shown.caption))
    st.download_button(
        "Download CSV",
        lambda: csv_bytes(shown.frame),
        file_name=f"{_slug(shown.title)}.csv",
        mime="text/csv",
        key=key or f"csv:{shown.title}",
        on_click="ignore",
        icon=":material/download:",
    )


def _for_sending(columns: dict[str, Any]) -> Any:
    """Streamlit converts a pandas table several times more slowly, but also mends columns of mixed kinds."""
    import pyarrow as pa

    try:
        return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})
    except pa.ArrowException:
        return columns


def small_print(summary: Summary, *, folded: bool = True) -> None:
    lines = [*summary.remarks, *summary.assumptions, *(f"Source: {source}" for source in summary.sources)]
    if lines:
        with st.expander("Assumptions behind this answer") if folded else st.container():
            st.markdown("\n".join(f"- {text(line)}" for line in lines))


def details(summary: Summary) -> None:
    """Everything that follows the headline."""
    charts(summary.charts)
    for each in summary.tables:
        table(each)
    small_print(summary)


def _slug(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:60] or "table"
