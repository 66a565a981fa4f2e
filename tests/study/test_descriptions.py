"""Every field is described once, for the pages' help and for the reference."""

import re

from streamlit.testing.v1 import AppTest

from engine.study.base import fields_within
from engine.study.model import Study
from scripts.write_study_reference import REFERENCE, reference

FIELDS = dict(fields_within(Study))
UNITS = {
    "_m": "metre",
    "_ms": "m/s",
    "_mw": "MW",
    "_mwh": "MWh",
    "_deg": "degrees",
    "_percent": "percent",
    "_millions": "millions",
    "_dba": "dB(A)",
    "_kg_m3": "kg/m³",
    "_years": "years",
}


def test_every_field_has_a_plain_sentence():
    """Without Markdown's marks, since the same text is help, a table's cell and a JSON schema's description."""
    assert {"wind.shape", "layout.site.homes.x_m", "portfolio.records.readings.data"} <= set(FIELDS)
    plain = re.compile(r"[A-Z][^*_`$|<>\[\]\n]+\.")
    assert [path for path, field in FIELDS.items() if not plain.fullmatch(field.description or "")] == []


def test_a_description_states_the_unit_in_its_fields_name():
    assert [
        path
        for path, field in FIELDS.items()
        for ending, unit in UNITS.items()
        if path.endswith(ending) and unit not in field.description
    ] == []


def test_the_reference_is_current_and_its_links_lead_to_headings():
    text = REFERENCE.read_text(encoding="utf-8")
    assert text == reference(), "Run python -m scripts.write_study_reference"
    assert [path for path, field in FIELDS.items() if field.description not in text] == []
    headings = {
        re.sub(r"[.`]", "", title).lower().replace(" ", "-") for title in re.findall(r"## (.*)", text)
    }
    assert set(re.findall(r"\]\(#(.*?)\)", text)) <= headings


def page():
    from ui import inputs

    inputs.number("Exponent", "wind.shear_exponent", note="Measured here.")
    inputs.toggle("Half", "financing.half_year")


def test_an_inputs_help_is_its_fields_description():
    app = AppTest.from_function(page, default_timeout=60).run()
    assert app.number_input[0].help == f"{FIELDS['wind.shear_exponent'].description} Measured here."
    assert app.toggle[0].help == FIELDS["financing.half_year"].description
