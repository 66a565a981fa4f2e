"""A whole report, before it is given a file format."""

from dataclasses import dataclass
from datetime import date

from engine.report.summary import Summary

LIMITS = (
    "Windplan assumes flat terrain and indicative prices. Its figures are for comparing options; they are not a "
    "bankable yield assessment."
)


@dataclass(frozen=True)
class Report:
    """`answers` are listed at the top; `background` (wind, turbines, what-ifs) follows them."""

    title: str
    about: str
    made_on: date
    answers: tuple[Summary, ...]
    background: tuple[Summary, ...]
    inputs: tuple[tuple[str, str], ...]

    @property
    def sections(self) -> tuple[Summary, ...]:
        return self.answers + self.background
