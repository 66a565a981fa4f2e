"""The report as Chromium prints it."""

import shutil
import subprocess

import pytest

from engine.report.html import html_report
from engine.study.examples import starting_study
from engine.views.report import answer_all, build_report
from tests.browser.conftest import PATIENCE_MS


def printed_sheets(browser, report):
    """The words on each sheet, as Chromium prints the report."""
    if shutil.which("pdftotext") is None:
        pytest.skip("poppler's pdftotext is not on PATH, so the PDF cannot be read")
    pdf = report.with_suffix(".pdf")
    with browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(report.as_uri())
        page.locator(".first-page .main-svg").first.wait_for()
        page.pdf(path=pdf, prefer_css_page_size=True)
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True).stdout
    return [" ".join(sheet.split()) for sheet in text.split("\f")]


def test_the_first_page_fits_one_sheet_even_with_long_words(browser, tmp_path):
    study = starting_study().changed(name="The wind farm on the long hill " * 6, about="A long note. " * 150)
    study = study.changed_at("layout.economics.contract_years", 12).changed_at("financing.debt_percent", 95)
    (tmp_path / "report.html").write_bytes(
        html_report(build_report(*answer_all(study, questions=["returns"])))
    )
    first, second, *_ = printed_sheets(browser, tmp_path / "report.html")
    for words in (
        "long hill",
        "Rate of return",
        "chance of loss",
        "Substation",
        "matter most",
        "Made with Windplan",
    ):
        assert words in first
    assert second.startswith("The details")
