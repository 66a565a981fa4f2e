import numpy as np
import pytest

import engine
from engine.study.examples import example_names, starting_study
from engine.study.parts import MARK, in_parts
from engine.study.portfolio import RecordedSite
from engine.study.wind import WindRecord
from engine.wind.series import WindSeries


def record(seed):
    return WindRecord.of(WindSeries(8 * np.random.default_rng(seed).weibull(2, 2000), 100))


def reopened(written):
    pieces = written.outline.split(MARK)
    pieces[1::2] = map(written.part, pieces[1::2])
    return engine.open_study("".join(pieces).encode())


@pytest.mark.parametrize("name", example_names())
def test_outline_and_parts_make_the_same_file(name):
    study = engine.example(name).changed(name=f'a{MARK}0f{MARK} "🏠" \\').changed_at("wind.record", record(0))
    study = study.changed_at("wind.scale_ms", 1 / 3)
    assert engine.save_study(reopened(in_parts(study))) == engine.save_study(study)


def test_only_what_changed_is_a_new_part_and_the_outline_stays_short():
    homes = [{"x_m": 7.0 * number, "y_m": 0} for number in range(500)]
    study = starting_study().changed_at("wind.record", record(0)).changed_at("layout.site.homes", homes)
    study = study.changed_at("portfolio.records", [RecordedSite.from_wind(study.wind)])
    before = in_parts(study)
    for path, value, new_parts in (
        ("layout.site.name", "Other", 0),
        ("wind.record.height_m", 80, 0),
        ("portfolio.records", [study.portfolio.records[0].changed(name="Other")], 0),
        ("wind.record", record(1), 1),
        ("layout.site.homes", homes[1:], 1),
    ):
        changed = study.changed_at(path, value)
        after = in_parts(changed, before)
        assert len(after.large.keys() - before.large.keys()) == new_parts
        assert (after.outline, reopened(after)) == (in_parts(changed).outline, changed)
        assert len(after.outline) < 12_000
