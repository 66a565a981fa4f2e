import base64
import json
import zlib
from pathlib import Path

import numpy as np
import pytest

import engine
from engine.errors import LeftOutError
from engine.questions.verdict import verdict_on
from engine.site.elevation import Elevation, Lattice
from engine.study import file
from engine.study.arrays import PackedArray
from engine.study.examples import example_names, starting_study
from engine.study.ground import StoredElevation, StoredResource
from engine.study.left_out import LARGE
from engine.study.link import MOST_CHARACTERS, Figures, figures_in, make_link, open_link
from engine.study.uncertainty import years_of
from engine.study.wind import WindRecord

SAVED = Path(__file__).parent / "saved"


def with_record(study):
    speeds = np.array([3.3, np.nan, 1 / 3, 12])
    times = np.datetime64("2024-01-01T00:00", "s") + 600 * np.arange(4)
    record = WindRecord(speeds_ms=PackedArray.pack(speeds), times=PackedArray.pack(times))
    assert np.array_equal(record.series().speeds_ms, speeds, equal_nan=True)
    assert np.array_equal(record.series().times, times)
    return study.changed_at("wind.record", record)


@pytest.mark.parametrize("name", example_names())
def test_a_saved_study_opens_equal(name):
    study = with_record(engine.example(name))
    assert engine.open_study(engine.save_study(study)) == study


def holds(new, old):
    """Everything in the old document is in the new one; fields may have been added."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old, strict=True))
    return new == old


@pytest.mark.parametrize("version", range(1, file.FORMAT_VERSION + 1))
def test_a_file_of_each_format_version_opens_whole(version):
    """The files are synthetic and must never be rewritten: they stand for what users have saved."""
    saved = (SAVED / f"version-{version}.json").read_bytes()
    study, old = engine.open_study(saved), json.loads(saved)
    assert study.wind.record.series().mean_speed_ms == pytest.approx(7.0, abs=0.3)
    if version == file.FORMAT_VERSION:
        assert holds(file.document(study) | {"made_by": old["made_by"]}, old)
    assert {pin.method for pin in study.pins} == {"budget", "target", "dichotomy", "layout", "portfolio"}
    for pin in study.pins:
        figures = engine.solve(study, pin.method).summaries[0].figures
        now, pinned = ([f.value for f in each if "energy" in f.label] for each in (figures, pin.figures))
        # The pins' energies came from one Weibull, which was 1% off the record's own speeds.
        assert now == pytest.approx(pinned, rel=1e-6 if pin.method == "portfolio" else 0.03)
    assert engine.solve(study, "layout").data["up_to_date"]


def edited(**changes):
    return json.dumps(file.document(with_record(engine.example("starter"))) | changes).encode()


def record(length, raw):
    data = base64.b64encode(zlib.compress(raw)).decode()
    return {"record": {"speeds_ms": {"kind": "numbers", "length": length, "data": data}}}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\x00\xff\xfe", "not a Windplan study"),
        (b"[1, 2]", "not a Windplan study"),
        (b"[" * 100_000, "not a Windplan study"),
        (b"[" + b"0," * 2_100_000 + b"0]", "past the limit"),
        (edited()[:-200], "damaged"),
        (edited(version=file.FORMAT_VERSION + 1), "newer Windplan"),
        (edited(version="1"), "format version"),
        (edited(budget={"budget_millions": "lots"}), "budget.budget_millions"),
        (edited(budget={"budget_millions": float("nan")}), "finite"),
        (edited(limits={"most_types": 10**400}), "limits.most_types: The number is past"),
        (edited(bugdet={}), "bugdet"),
        (edited(name="\ud800"), "name"),
        (edited(wind=record(5, bytes(8))), "damaged"),
        (edited(wind=record(1, bytes(10_000_000))), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused(data, message):
    with pytest.raises(engine.InputError, match=message):
        engine.open_study(data)


@pytest.mark.parametrize("name", example_names())
def test_a_link_reopens_every_example(name):
    study = engine.example(name).changed_at("wind.scale_ms", 8.123456789)
    link = make_link(study)
    assert open_link(link.code) == (study, ())


def test_a_link_says_what_it_leaves_behind():
    rng = np.random.default_rng(0)
    curves = [
        {"name": f"T{k}", "kind": "table", "speeds_ms": list(range(50)), "power_mw": rng.random(50).tolist()}
        for k in range(30)
    ]
    study = engine.example("starter")
    small = make_link(study.changed_at("catalogue.turbines", curves[:2]))
    assert len(open_link(small.code)[0].catalogue.turbines) == 2
    link = make_link(
        with_record(study).changed_at("catalogue.turbines", [*study.catalogue.turbines, *curves])
    )
    opened, left_out = open_link(link.code)
    assert len(link.code) <= MOST_CHARACTERS
    years = years_of(with_record(study).wind.record)
    expected = study.changed(missing=("curves",)).changed_at("uncertainty.record_years", years)
    assert opened.changed_at("wind.histogram", None) == expected
    with pytest.raises(engine.InputError, match="could not bring any uploaded turbines"):
        engine.solve(opened, "budget")
    assert left_out == link.left_out
    assert [("wind data" in part, "uploaded turbines" in part) for part in left_out] == [
        (True, False),
        (False, True),
    ]


def test_damaged_links_are_refused():
    code = make_link(engine.example("starter")).code
    not_studies = [
        base64.urlsafe_b64encode(zlib.compress(raw)).decode() for raw in (b"[]", b"{}", b" " * 10**7)
    ]
    for damaged in (code[:-3], code[:100], code[:50] + "x" + code[50:], "é", *not_studies):
        with pytest.raises(engine.InputError, match="link"):
            open_link(damaged)


def test_every_optional_part_with_packed_data_counts_as_large():
    assert LARGE.items() >= {
        ("surroundings", "layout.site.surroundings"),
        ("elevation", "layout.site.ground.elevation"),
        ("resource", "wind.resource"),
        ("hourly", "market.hourly"),
    }


def test_no_verdict_is_given_without_an_uploaded_grid_or_elevation():
    rough, lattice = np.random.default_rng(0).random((4, 100, 100)), Lattice(-1000, -1000, 60, 100, 100)
    for path, value, name in (
        ("wind.resource", StoredResource.of(lattice, 0.5 + rough), "resource"),
        (
            "layout.site.ground.elevation",
            StoredElevation.of(Elevation(lattice, 50 * rough[0]), "a"),
            "own_elevation",
        ),
    ):
        opened = open_link(make_link(starting_study().changed_at(path, value)).code)[0]
        assert opened == starting_study().changed(missing=[name])
        with pytest.raises(LeftOutError):
            verdict_on(opened)


def test_the_senders_figures_travel_only_in_a_link_that_lacks_something():
    sent = Figures(kind="pays", energy_gwh=100, value_millions=-1.5)
    assert figures_in(make_link(starting_study(), figures=lambda: sent).code) is None
    assert figures_in(make_link(with_record(starting_study()), figures=lambda: sent).code) == sent
