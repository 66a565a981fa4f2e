"""Writes a sheet of formulas. Only the project's own formulas are written as such: labels stay text."""

import re

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from engine.report.document import Cell, LiveSheet
from engine.report.sheet import Sheet


def add_live_sheet(book: Workbook, live: LiveSheet) -> None:
    sheet = Sheet(book, live.title, (44, *[17] * len(live.columns)))
    letters = {name: xl_col_to_name(n) for n, name in enumerate(["year", *(c.name for c in live.columns)])}
    sheet.add(live.note)
    sheet.heading("Results")
    result_rows = [sheet.add(result.label) for result in live.results]
    sheet.heading("Inputs")
    for each in live.inputs:
        row = sheet.add(each.label)
        sheet.put_input(row, 2, float(each.value), each.number_format)
        book.define_name(each.name, f"='{sheet.title}'!$B${row}")
    sheet.add()
    first = 1 + sheet.add("Year", *(column.label for column in live.columns), bold=True, wrap=True)
    last = first + live.last_year

    def write(row: int, column: int, cell: Cell, value: float | str) -> None:
        def reference(found: re.Match[str]) -> str:
            letter = letters[found[1]]
            return {
                None: f"{letter}{row}",
                "above": f"{letter}{row - 1}",
                "first": f"{letter}${first}",
                "all": f"{letter}${first}:{letter}${last}",
                "later": f"{letter}${first + 1}:{letter}${last}",
            }[found[2]]

        formula = "=" + re.sub(r"\{(\w+)(?::(\w+))?\}", reference, str(cell.value))
        sheet.put_formula(row, column, formula, value, cell.number_format)

    for year in range(live.last_year + 1):
        row = sheet.add(year)
        for column, cell in enumerate(live.columns, start=2):
            write(row, column, cell, cell.computed[year])
    for row, result in zip(result_rows, live.results, strict=True):
        write(row, 2, result, result.computed[0])
