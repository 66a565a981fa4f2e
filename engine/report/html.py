"""The report as one HTML file that needs no network."""

from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from engine.report.document import Report
from engine.report.summary import Chart, Table
from engine.version import VERSION

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


def html_report(report: Report) -> bytes:
    page = _TEMPLATES.get_template("report.html").render(
        report=report,
        version=VERSION,
        cells=_cells,
        figure_json=_figure_json,
        plotly_js=get_plotlyjs(),
    )
    return page.encode("utf-8", errors="replace")


def _figure_json(chart: Chart) -> str:
    return str(chart.draw().to_json())


def _cells(table: Table) -> list[list[tuple[str, bool]]]:
    """Rows of (text, is a number)."""
    frame = table.frame.head(table.most_printed)
    decimals = {name: table.decimals(name) for name in frame.select_dtypes("number")}

    def cell(name: Any, value: Any) -> tuple[str, bool]:
        if pd.isna(value):
            return "–", name in decimals
        return (f"{value:z,.{decimals[name]}f}", True) if name in decimals else (str(value), False)

    return [list(map(cell, frame.columns, row, strict=True)) for row in frame.itertuples(index=False)]
