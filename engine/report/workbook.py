"""The report as an xlsx workbook: a sheet for each section, with unrounded numbers."""

import io

from xlsxwriter import Workbook

from engine.report.document import Report
from engine.report.live_sheet import add_live_sheet
from engine.report.sheet import Sheet
from engine.report.summary import Summary
from engine.version import VERSION


def xlsx_report(report: Report) -> bytes:
    saved = io.BytesIO()
    book = Workbook(saved, {"in_memory": True})
    cover = Sheet(book, "Answers", (30, 110))
    cover.add(report.title, bold=True)
    cover.add(f"Made with Windplan {VERSION} on {report.made_on.isoformat()}.")
    cover.add(report.limits)
    cover.add(report.about)
    for section in report.answers:
        cover.add(
            section.title,
            " ".join(filter(None, [section.sentence, section.advice, *section.warnings])),
            wrap=True,
        )
    if report.first_page:
        _add_section(Sheet(book, report.first_page.title), report.first_page)
    if report.cash_flow:
        add_live_sheet(book, report.cash_flow)
    for section in report.sections:
        _add_section(Sheet(book, section.title), section)
    inputs = Sheet(book, "All inputs", (70, 50))
    inputs.add("Input", "Value", bold=True)
    for line in report.inputs:
        inputs.add(*line)
    book.close()
    return saved.getvalue()


def _add_section(sheet: Sheet, section: Summary) -> None:
    sheet.add(section.sentence, bold=True)
    for remark in filter(None, (section.advice, *section.remarks)):
        sheet.add(remark)
    for warning in section.warnings:
        sheet.add(f"Warning: {warning}")
    sheet.add()
    for figure in section.figures:
        sheet.add(figure.label, figure.value, decimals=(None, figure.decimals))
    for table in section.tables:
        numeric = set(table.frame.select_dtypes("number"))
        decimals = [table.decimals(name) if name in numeric else None for name in table.frame.columns]
        sheet.heading(table.title)
        sheet.add(*table.frame.columns, bold=True, wrap=True)
        for row in table.frame.itertuples(index=False):
            sheet.add(*row, decimals=decimals)
        if table.caption:
            sheet.add(table.caption)
    if section.assumptions or section.sources:
        sheet.heading("Assumptions and sources")
    for line in (*section.assumptions, *(f"Source: {source}" for source in section.sources)):
        sheet.add(line)
