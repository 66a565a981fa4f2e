"""A server runs for months, so what it remembers of a study must go with the study."""

import gc
import weakref

import engine
from benchmarks.synthetic_replies import rolling_hills
from engine.project.geography import site_around
from engine.questions.layout.solution import solve
from engine.questions.place import start_from_place, study_of
from engine.study.base import once_per_part
from engine.study.examples import starting_study
from engine.study.link import make_link
from engine.study.wind import WindSettings


def answered_and_dropped(make, *paths):
    """The paths whose parts outlive the study."""
    study = make()
    for question in ("returns", "budget"):
        assert engine.solve(study, question).summaries
    make_link(study)
    parts = {path: weakref.ref(study.at(path)) for path in paths}
    del study
    gc.collect()
    return [path for path, part in parts.items() if part() is not None]


def test_a_fetched_study_on_hills_is_forgotten(stand_in):
    stand_in.ground = rolling_hills

    def fetched():
        study = start_from_place(study_of(site_around(50.41, 11.27, 100)))[0]
        return study.changed_at("layout.result", solve(study, quick=True))

    assert not answered_and_dropped(fetched, "wind", "wind.record", "layout.site", "layout.site.ground")


def test_the_opening_examples_wind_holds_no_visitors_site():
    def moved():
        return starting_study().changed_at("layout.site.boundary_setback_m", 1.25)

    assert not answered_and_dropped(moved, "layout.site")


def test_equal_parts_share_a_result_even_one_that_refers_to_the_part():
    calls = []

    @once_per_part
    def with_itself(wind):
        calls.append(wind.shape)
        return [wind]

    first, second = WindSettings(shape=2.345), WindSettings(shape=2.345)
    assert with_itself(first) is with_itself(second)
    assert with_itself(second.changed(shape=2.346)) != [first]
    assert calls == [2.345, 2.346]
    gone = weakref.ref(first)
    del first, second
    gc.collect()
    assert gone() is None
