"""A worksheet that is filled row by row, in which text stays text."""

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LONGEST_TITLE = 31


class Sheet:
    """Rows and columns count from 1, as a spreadsheet's do."""

    def __init__(self, book: Workbook, title: str, widths: Iterable[int] = (44, *[20] * 30)) -> None:
        self.title = _free_title(book, title)
        self._sheet, self._row = book.add_worksheet(self.title), 0
        self._look = cache(lambda **looks: book.add_format(looks))
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width)

    def add(
        self, *values: Any, bold: bool = False, decimals: Iterable[int | None] = (), wrap: bool = False
    ) -> int:
        """Returns the row's number."""
        self._row += 1
        places = dict(enumerate(decimals))
        looks = {"bold": bold, **({"text_wrap": True, "valign": "top"} if wrap else {})}
        for column, value in enumerate(map(_plain, values)):
            if isinstance(value, str):
                self._sheet.write_string(self._row - 1, column, value, self._look(**looks))
            elif value is not None:
                look = self._look(**looks, num_format=_number_format(places.get(column)))
                self._sheet.write(self._row - 1, column, value, look)
        return self._row

    def heading(self, title: str) -> None:
        self.add()
        self.add(title, bold=True)

    def put_input(self, row: int, column: int, value: float, number_format: str) -> None:
        self._sheet.write_number(
            row - 1, column - 1, value, self._look(font_color="#0000FF", num_format=number_format)
        )

    def put_formula(
        self, row: int, column: int, formula: str, value: float | str, number_format: str
    ) -> None:
        """`value` is what a preview shows, which computes nothing."""
        self._sheet.write_formula(row - 1, column - 1, formula, self._look(num_format=number_format), value)


def _free_title(book: Workbook, wanted: str) -> str:
    plain, taken = re.sub(r"[^\w ]", "", wanted), {sheet.get_name().lower() for sheet in book.worksheets()}
    endings = ("", *(f" {number}" for number in range(2, len(taken) + 2)))
    titles = (plain[: _LONGEST_TITLE - len(ending)] + ending for ending in endings)
    return next(title for title in titles if title.lower() not in taken)


def _number_format(decimals: int | None) -> str:
    if decimals is None:
        return "General"
    return "#,##0." + "0" * decimals if decimals else "#,##0"


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, (int, float)) and math.isfinite(value):
        return value
    return _NOT_IN_XML.sub("", str(value)).encode("utf-8", "replace").decode() or None
