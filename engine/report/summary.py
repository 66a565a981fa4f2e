"""An answer in words, figures, charts and tables: the one form that pages and reports both show.

Every string here is plain text. Whatever displays it escapes it.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from engine.wording import decimals_to_keep

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from engine.units import Floats


@dataclass(frozen=True)
class Figure:
    """A headline number. The label carries the unit, as in "Annual energy, GWh"."""

    label: str
    value: float | None
    decimals: int = 1
    help: str = ""

    @classmethod
    def rounded(cls, label: str, value: float | None, help: str, digits: int = 3) -> Self:
        """Shown with so many significant digits."""
        return cls(label, value, decimals_to_keep(value, digits), help)

    @property
    def text(self) -> str:
        return "–" if self.value is None else f"{self.value:z,.{self.decimals}f}"


@dataclass(frozen=True)
class Chart:
    """Drawn only when shown, so that the command line and the overview do not pay for it."""

    title: str
    draw: Callable[[], go.Figure]
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """Column names carry units; values are unrounded numbers or text; the index is not shown.

    A printed report has the first `most_printed` rows, and the workbook all.
    """

    title: str
    frame: pd.DataFrame
    caption: str = ""
    most_printed: int = 150

    def decimals(self, column: Hashable) -> int:
        """How many to show in a numeric column, by its largest value."""
        return decimals_for(self.frame[column].to_numpy(float, na_value=math.nan))


def decimals_for(column: Floats) -> int:
    values = abs(column)
    values = values[values < math.inf]
    if (values % 1 == 0).all():
        return 0
    largest = values.max()
    return 0 if largest >= 1000 else 2 if largest >= 2 else 3 if largest >= 0.1 else 4


@dataclass(frozen=True)
class Summary:
    """Where the sentence opens with a verdict, `verdict` is its JSON name. `advice` follows the sentence.

    `remarks` are further findings, which a page folds away with the assumptions.
    """

    title: str
    sentence: str
    figures: tuple[Figure, ...] = ()
    charts: tuple[Chart, ...] = ()
    tables: tuple[Table, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    verdict: str = ""
    advice: str = ""
