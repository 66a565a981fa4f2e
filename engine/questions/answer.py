"""What every question gives back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import TYPE_CHECKING, Any

from engine.report.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

ShouldStop = Callable[[], bool]


@dataclass(frozen=True, repr=False)
class Answer:
    """`data` is what the command line prints with --json; `summaries` words it, the main one first.

    The keys of `data` stay from release to release. Titles and column names are the pages', and may be reworded.
    """

    data: dict[str, Any]
    summaries: tuple[Summary, ...]
    further_views: Callable[[], Iterable[Summary]] = tuple

    @property
    def sentence(self) -> str:
        return self.summaries[0].sentence

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(warning for summary in self.summaries for warning in summary.warnings))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By title, with unrounded numbers. Each is a copy."""
        found: dict[str, pd.DataFrame] = {}
        for summary in self.summaries:
            for table in summary.tables:
                found[f"{summary.title}: {table.title}" if table.title in found else table.title] = (
                    table.frame.copy()
                )
        return found

    @property
    def chart(self) -> go.Figure | None:
        """The main one, as a Plotly figure."""
        charts = self.summaries[0].charts
        return charts[0].draw() if charts else None

    def __repr__(self) -> str:
        main = self.summaries[0]
        lines = [fill(f"{main.sentence} {main.advice}".strip(), 100)]
        lines += [f"  {figure.label}: {figure.text}" for figure in main.figures]
        if self.warnings:
            lines.append(f"  Warnings: {len(self.warnings)}; read them in .warnings")
        return "\n".join(lines)

    def _ipython_display_(self) -> None:
        """Jupyter draws the chart with its own Plotly, which spares the notebook 5 MB for each answer."""
        from IPython import get_ipython
        from IPython.display import display

        display({"text/plain": repr(self), "text/html": self._words_html()}, raw=True)
        # A terminal has no kernel, and there Plotly would open a browser.
        if hasattr(get_ipython(), "kernel") and (chart := self.chart):
            display(chart)

    def _repr_html_(self) -> str:
        """For other notebooks. It needs no network."""
        chart = self.chart
        return self._words_html() + (chart.to_html(full_html=False, include_plotlyjs=True) if chart else "")

    def _words_html(self) -> str:
        main = self.summaries[0]
        figures = "".join(
            f'<div>{escape(figure.label)}<br><b style="font-size: 1.5em">{figure.text}</b></div>'
            for figure in main.figures
        )
        warnings = "".join(
            f'<p style="border-left: 4px solid #e69f00; padding-left: 10px">{escape(warning)}</p>'
            for warning in self.warnings
        )
        # The classes keep MathJax from reading what lies between two dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(main.sentence)}</b> {escape(main.advice)}</p>'
            f'<div style="display: flex; flex-wrap: wrap; gap: 1em 3em; margin: 1em 0">{figures}</div>{warnings}</div>'
        )
