"""How soon a what-if is rescored and planned again, and how well: python -m benchmarks.what_ifs [LONG_SECONDS]

The times are those of a visitor at a running server with its kernels loaded, from the change until the page has it.
"""

import asyncio
import sys
import time
from collections.abc import Callable

from benchmarks.live_app import ROOT, Server, serve
from benchmarks.offline import offline
from benchmarks.timing import print_header, print_row
from benchmarks.visitor import Visitor, visiting
from engine.project.geography import site_around
from engine.project.limits import with_budget, with_most_turbines
from engine.questions.layout.appraisal import evaluate
from engine.questions.layout.solution import solve
from engine.questions.place import start_from_place, study_of
from engine.study.examples import starting_study
from engine.study.file import save_study
from engine.study.link import open_link
from engine.study.model import Study

RECORDING = ROOT.parent / "shared/services/overpass/derived_bayreuth_geom.json.gz"


def _at(path: str) -> Callable[[Study, float], Study]:
    return lambda study, value: study.changed_at(path, value)


def _with_mean(study: Study, mean_ms: float) -> Study:
    return study.changed(wind=study.wind.scaled(mean_ms / study.wind.climate().mean_speed_ms))


WHAT_IFS: list[tuple[str, float, Callable[[Study, float], Study]]] = [
    ("Budget, € million", 80.0, with_budget),
    ("Price, € per MWh", 95.0, _at("layout.economics.price_per_mwh")),
    ("Mean wind, m/s", 7.8, _with_mean),
    ("Most turbines", 3, lambda study, most: with_most_turbines(study, int(most))),
    ("Tip height, m", 200.0, _at("limits.tip_height_m")),
    ("Noise limit, dB(A)", 37.0, _at("layout.homes.noise_limit_dba")),
    ("Export limit, MW", 15.0, _at("limits.export_mw")),
]


def near_bayreuth() -> Study:
    """200 ha among 4,262 real buildings, in the stand-in's synthetic wind."""
    with offline() as stand_in:
        stand_in.reply("overpass", RECORDING)
        study = start_from_place(study_of(site_around(50.008, 11.535, 200)))[0]
    return study.changed_at("layout.result", solve(study, quick=True))


async def _planned(visitor: Visitor) -> None:
    while visitor.is_watching_a_job:
        await visitor.follow_progress()


async def visited(server: Server, study: Study) -> list[tuple[float, float, Study]]:
    """For each what-if: the seconds until it is rescored and until it is planned, and the study with that plan."""
    found = []
    async with visiting(server, "share") as visitor:
        await visitor.run()
        await visitor.upload("A saved study", "study.json", save_study(study))
        await visitor.go("")
        # The first is not counted: it loads the kernels.
        for label, value, change in [WHAT_IFS[1], *WHAT_IFS]:
            started = time.perf_counter()
            rescored = await visitor.enter(label, value)
            await _planned(visitor)
            planned = time.perf_counter() - started
            result = open_link(visitor.query.removeprefix("study="))[0].at("layout.result")
            found.append((rescored, planned, change(study, value).changed_at("layout.result", result)))
            await visitor.click("Undo")
        if visitor.errors:
            raise SystemExit(visitor.errors[0])
    return found[1:]


def main(long_seconds: float) -> None:
    projects = {"opening project": starting_study()}
    if RECORDING.exists():
        projects["near Bayreuth"] = near_bayreuth()
    with serve() as server:
        visits = {name: asyncio.run(visited(server, study)) for name, study in projects.items()}
    for name, found in visits.items():
        print_header(name, "rescored, s", "planned, s", "value", f"after {long_seconds:g} s", "short by, %")
        for (label, value, _), (rescored, planned, study) in zip(WHAT_IFS, found, strict=True):
            afresh = study.changed_at("layout.result", None)
            best = evaluate(afresh.changed_at("layout.result", solve(afresh, seconds=long_seconds))).value
            ours = evaluate(study).value
            figures = (rescored, planned, ours, best, 100 * (best - ours) / abs(best))
            print_row(f"{label}: {value:g}", *(f"{figure:z.2f}" for figure in figures))


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60)
