"""A whole report, before it is given a file format."""

from dataclasses import dataclass
from datetime import date

from engine.report.summary import Summary

LIMITS = (
    "Windplan uses a simple flow model and indicative prices. Its figures are for comparing options; they are not a "
    "bankable yield assessment."
)


@dataclass(frozen=True)
class Cell:
    """An input's `value` is a number, and a result's or a column's a formula.

    `computed` is what the engine gives for a formula: one value for a result, and one a year for a column.
    """

    name: str
    label: str
    value: float | str
    number_format: str
    computed: tuple[float | str, ...] = ()


@dataclass(frozen=True)
class LiveSheet:
    """A row for each year from 0. Formulas name an input as it is, and a column's cell in the same row as
    {name}; {name:above} is the cell above, and {name:first}, {name:later} and {name:all} are
    year 0, the rest, and both.
    """

    title: str
    note: str
    results: tuple[Cell, ...]
    inputs: tuple[Cell, ...]
    columns: tuple[Cell, ...]
    last_year: int


@dataclass(frozen=True)
class Report:
    """After the `first_page` come the `answers`, and then the `background`: wind, turbines and what-ifs."""

    title: str
    about: str
    made_on: date
    answers: tuple[Summary, ...]
    background: tuple[Summary, ...]
    inputs: tuple[tuple[str, str], ...]
    first_page: Summary | None = None
    cash_flow: LiveSheet | None = None
    limits: str = LIMITS

    @property
    def sections(self) -> tuple[Summary, ...]:
        return self.answers + self.background
