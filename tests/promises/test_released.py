"""What each release saved, linked to and printed. The folders are records: never rewrite them.

Their wind records and curves are synthetic. Wording is not promised, so `notes` and `warnings` are stored empty.
"""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import engine
import windplan as library
from engine.study.file import document
from engine.study.link import open_link

HERE = Path(__file__).parent
RELEASES = ("b1a2022", "ffe0f35")
# That release gave a record's energy by one fitted Weibull, up to 5% off the sum hour by hour.
CORRECTED = {"synthetic-records", "budget --budget 30 --wind synthetic-wind.csv"}


def recorded(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text())


def cases(name):
    return [(release, case) for release in RELEASES for case in recorded(release, name)]


def saved(release, name):
    return engine.open_study((HERE / release / "studies" / f"{name}.json").read_bytes())


def keeps_figures(command):
    """A search's path depends on the processor's last digits, and the opening project is no released study."""
    return command not in CORRECTED and "--generations" not in command and "invented-project" not in command


def lost(new, old, where="", *, figures=True, owners=False):
    """Where `new` no longer holds what `old` did. Keys may have been added.

    With `owners`, the study has tax or a loan, which ffe0f35's criterion wrongly left out.
    """
    if where.endswith((".notes", ".warnings")) and old == []:
        return [] if isinstance(new, list) else [where]
    if where.endswith(".criterion_value") and owners:
        return [] if isinstance(new, float) else [where]
    if where.endswith(".made_by"):
        return []
    if isinstance(old, dict) and isinstance(new, dict):
        if not figures and where.endswith(".fleet"):
            return []
        missing = [f"{where}.{key}" for key in old if key not in new]
        shared = [key for key in old if key in new]
        return missing + [
            p
            for key in shared
            for p in lost(new[key], old[key], f"{where}.{key}", figures=figures, owners=owners)
        ]
    if isinstance(old, list) and isinstance(new, list) and (len(new) == len(old) or not figures):
        pairs = enumerate(zip(new, old, strict=False))
        return [p for i, pair in pairs for p in lost(*pair, f"{where}[{i}]", figures=figures, owners=owners)]
    expected = pytest.approx(old, rel=1e-6, abs=1e-7) if isinstance(old, float) else old
    return [] if not figures or new == expected else [f"{where}: {new!r} was {old!r}"]


def test_the_comparison_finds_a_lost_key_and_a_changed_figure():
    assert lost({"a": [1.0, 2.1], "c": 0}, {"a": [1.0, 2.0], "b": 0}) == [".b", ".a[1]: 2.1 was 2.0"]


def test_the_public_names_remain():
    names = "Answer InputError NoSolutionError Study WindplanError __version__ example open_study save_study solve"
    assert all(name in engine.__all__ and getattr(engine, name) for name in names.split())


def test_the_public_arguments_remain():
    released = {"example": "name", "open_study": "data", "save_study": "study", "solve": "study question"}
    for name, arguments in released.items():
        assert " ".join(inspect.signature(getattr(engine, name)).parameters).startswith(arguments)


def default_of(argument):
    if argument.default is argument.empty:
        return None
    return "a function" if callable(argument.default) else repr(argument.default)


@pytest.mark.parametrize("name", recorded("1.2.0", "signatures"))
def test_a_library_function_takes_its_arguments_as_it_did(name):
    released = recorded("1.2.0", "signatures")[name]
    now = inspect.signature(attrgetter(name)(library)).parameters.values()
    taken = [[each.name, each.kind.name, default_of(each)] for each in now]
    assert [each for each in released if each not in taken] == []
    by_position = [each for each in released if each[1] != "KEYWORD_ONLY"]
    assert taken[: len(by_position)] == by_position
    assert all(each in released for each in taken if each[2] is None)


@pytest.mark.parametrize(("release", "name"), cases("answers"))
def test_a_saved_study_opens_whole_and_gives_its_figures(release, name, windplan):
    path, old = HERE / release / "studies" / f"{name}.json", recorded(release, "answers")[name]
    assert lost(document(saved(release, name)), json.loads(path.read_text())) == []
    if name == "fleet-too-large":
        # Its layout cannot be placed, so `run` failed then as it does now.
        answers = {question: engine.solve(saved(release, name), question).data for question in old}
    else:
        answers = windplan("run", path, "--json").json
    assert set(answers) == set(old)
    assert lost(answers, old, figures=name not in CORRECTED, owners=release == "ffe0f35") == []


def test_a_saved_record_gives_the_energy_of_its_hours():
    study, old = saved("b1a2022", "synthetic-records"), recorded("b1a2022", "answers")["synthetic-records"]
    speeds, entries = study.wind.record.series().speeds_ms, {e.name: e for e in study.catalogue.turbines}

    def hour_by_hour(name):
        curve, hub_m = entries[name].turbine().curve, entries[name].hub_m()
        at_hub = speeds * (hub_m / 80) ** 0.14
        return 8766 * np.interp(at_hub, curve.speeds_ms, curve.power_mw, left=0, right=0).mean()

    budget, layout = (engine.solve(study, question).data for question in ("budget", "layout"))
    gross = sum(count * hour_by_hour(name) for name, count in budget["fleet"].items())
    assert budget["energy_mwh"] == pytest.approx(gross * 0.94 * 0.97 * 0.98 * 0.99, rel=1e-3)
    assert layout["energy_mwh"] == pytest.approx(old["layout"]["energy_mwh"], rel=0.05)
    assert layout["investment_millions"] == pytest.approx(old["layout"]["investment_millions"])
    assert layout["up_to_date"]
    assert lost(engine.solve(study, "portfolio").data, old["portfolio"]) == []


@pytest.mark.parametrize(("release", "command"), cases("commands"))
def test_a_command_prints_its_keys_and_figures(release, command, windplan, monkeypatch):
    monkeypatch.chdir(HERE / release / "files")
    printed = windplan(*command.split(), "--json").json
    assert lost(printed, recorded(release, "commands")[command], figures=keeps_figures(command)) == []


@pytest.mark.parametrize(("release", "page"), cases("links"))
def test_a_link_opens_the_same_study_with_the_same_figures(release, page):
    link = recorded(release, "links")[page]
    study = open_link(link["code"])[0]
    assert (Path(__file__).parents[2] / (f"pages/{page}.py" if page else "app.py")).is_file()
    assert lost(study.model_dump(mode="json"), link["study"]) == []
    assert (
        lost(
            {name: engine.solve(study, name).data for name in link["answers"]},
            link["answers"],
            owners=release == "ffe0f35",
        )
        == []
    )


@pytest.mark.parametrize("release", RELEASES)
def test_every_dotted_path_reads_and_writes(release):
    paths = recorded(release, "paths")
    studies = {name: saved(release, name) for name in set(paths.values())}
    for path, name in paths.items():
        study, value = studies[name], studies[name].at(path)
        assert study.changed_at(path, value) == study
        if type(value) in (int, float):
            assert study.changed_at(path, value + 1).at(path) == value + 1


def test_a_released_layouts_criterion_is_now_the_owners_value():
    study = saved("ffe0f35", "invented-project")
    old = recorded("ffe0f35", "answers")["invented-project"]["returns"]["equity_npv_millions"]
    assert engine.solve(study, "layout").data["criterion_value"] == pytest.approx(old)


def test_a_released_fleet_keeps_its_figures_and_is_judged_against_its_land():
    assert engine.solve(saved("ffe0f35", "fleet-too-large"), "returns").data["verdict"] == "cannot_be_built"
