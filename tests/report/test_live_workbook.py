"""The workbook's formulas, recalculated by LibreOffice, against the engine."""

import io
import shutil
import subprocess
from datetime import date
from functools import cache

import openpyxl
import pytest

import engine
from engine.questions.returns.tables import HEADINGS, NOT_MILLIONS
from engine.report.document import Report
from engine.report.summary import Summary
from engine.report.workbook import xlsx_report
from engine.views.report import answer_all, build_report

PLAIN = engine.example("starter").changed(layout={})
FULL = PLAIN.changed(
    layout={
        "economics": {
            "contract_years": 8,
            "contract_price_per_mwh": 66,
            "price_per_mwh": 50,
            "running_cost_per_mwh": 2,
            "land_rent_percent": 4,
            "degradation_percent": 0.3,
            "decommissioning_per_kw": 70,
            "residual_value_percent": 1,
        }
    },
    market={"price_is": "mean"},
    financing={
        "loan": "share",
        "loan_years": 15,
        "tax_percent": 25,
        "depreciation_years": 6,
        "half_year": True,
    },
)
BY_COVER = FULL.changed(
    financing=FULL.financing.changed(
        loan="cover", refund_losses=True, depreciation_years=30, owners_rate_percent=9
    )
)
# The study that is exported, what an analyst then types into it, and the path in a study of the same change.
CASES = {
    "plain": (PLAIN, "price", 70, "layout.economics.price_per_mwh"),
    "new price": (FULL, "price", 75, "layout.economics.price_per_mwh"),
    "another share": (FULL, "capture_share", 0.7, "market.capture_share"),
    "as exported": (FULL, "price", 50, "layout.economics.price_per_mwh"),
    "as exported by cover": (BY_COVER, "price", 50, "layout.economics.price_per_mwh"),
    "shorter loan": (FULL, "loan_years", 9, "financing.loan_years"),
    "by cover": (BY_COVER, "contract_price", 58, "layout.economics.contract_price_per_mwh"),
    "capped loan": (BY_COVER, "contract_price", 200, "layout.economics.contract_price_per_mwh"),
}


@cache
def exported(study):
    return xlsx_report(build_report(*answer_all(study, questions=["returns"])))


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    if shutil.which("soffice") is None:
        pytest.skip("LibreOffice (soffice) is not on PATH, so the formulas cannot be recalculated")
    folder = tmp_path_factory.mktemp("workbooks")
    for case, (study, name, value, _) in CASES.items():
        # Saving through openpyxl drops the values that the formulas carry, so LibreOffice must compute them.
        book = openpyxl.load_workbook(io.BytesIO(exported(study)))
        ((sheet, cell),) = book.defined_names[name].destinations
        book[sheet][cell.replace("$", "")] = value
        book.save(folder / f"{case}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=600)
    return folder / "out"


@pytest.mark.parametrize("case", CASES)
def test_the_formulas_give_what_the_engine_gives(recalculated, case):
    study, _, value, path = CASES[case]
    data = engine.solve(study.changed_at(path, value), "returns").data
    rows = list(openpyxl.load_workbook(recalculated / f"{case}.xlsx", data_only=True)["Cash flow"].values)
    first = next(number for number, row in enumerate(rows) if row[0] == "Year")
    columns = {heading: values for heading, *values in zip(*rows[first:], strict=True)}
    for key, heading in HEADINGS.items():
        expected = [year[key if key in NOT_MILLIONS else f"{key}_millions"] for year in data["cash_flow"]]
        assert columns[heading] == pytest.approx(expected, abs=1e-8), heading
    results = {row[0]: row[1] for row in rows[:first]}
    assert results["Value (NPV), € million"] == pytest.approx(data["equity_npv_millions"], abs=1e-8)
    for label, expected in (
        ("Rate of return (IRR)", data["equity_irr_percent"] and data["equity_irr_percent"] / 100),
        ("Lowest cover (DSCR)", data["min_dscr"]),
    ):
        assert results[label] == ("none" if expected is None else pytest.approx(expected, abs=1e-6))


@pytest.mark.parametrize("case", ["plain", "as exported", "as exported by cover"])
def test_each_formula_carries_its_value_for_a_preview(recalculated, case):
    carried, computed = (
        [cell for row in openpyxl.load_workbook(source, data_only=True)["Cash flow"].values for cell in row]
        for source in (io.BytesIO(exported(CASES[case][0])), recalculated / f"{case}.xlsx")
    )
    assert carried == pytest.approx(computed, abs=1e-6)


@pytest.mark.parametrize("name", ["=1+1", "<r><t>a</t></r>", "<r>&</r>", "https://example.org"])
def test_a_name_stays_text(name):
    report = Report(name, "", date.today(), (Summary("Twice", ""), Summary("twice", "")), (), ())
    book = openpyxl.load_workbook(io.BytesIO(xlsx_report(report)))
    cell = book["Answers"]["A1"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)
    assert book.sheetnames[1:3] == ["Twice", "twice 2"]
