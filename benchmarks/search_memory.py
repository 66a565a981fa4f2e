"""The memory that a search takes among synthetic buildings, beside its claim: python -m benchmarks.search_memory"""

import threading
from collections.abc import Callable

import numpy as np
import shapely

from ui.server import process
from ui.server.memory import megabytes_to_search

from benchmarks.offline import offline
from benchmarks.timing import print_header, print_row
from engine.project.geography import site_around
from engine.questions.layout.solution import solve
from engine.questions.place import start_from_place, study_of
from engine.questions.verdict import dead_end
from engine.study.model import Study
from engine.study.surroundings import StoredShapes

HECTARES, HALF_SIDE_M = 900, 1500


def among_buildings(study: Study, count: int) -> Study:
    """Evenly from 0.7 to 2 km round the land, so that very many of them can bind."""
    middles_m = np.random.default_rng(0).uniform(-HALF_SIDE_M - 2000, HALF_SIDE_M + 2000, (8 * count, 2))
    middles_m = middles_m[abs(middles_m).max(axis=1) > HALF_SIDE_M + 700][:count]
    outlines = shapely.box(*(middles_m - 5).T, *(middles_m + 5).T)
    return study.changed_at("layout.site.surroundings.layers", [StoredShapes.of("homes", outlines)])


def peak_mb(work: Callable[[Study], object], study: Study) -> float:
    process.release_free_memory()
    seen, ended = [process.resident_mb()], threading.Event()

    def watch() -> None:
        while not ended.wait(0.003):
            seen.append(process.resident_mb())

    threading.Thread(target=watch, daemon=True).start()
    work(study)
    ended.set()
    return max(seen) - seen[0]


def main() -> None:
    with offline():
        fetched = start_from_place(study_of(site_around(50.008, 11.535, HECTARES)))[0]
    # Not counted: it loads the kernels.
    solve(fetched, quick=True)
    print_header("buildings", "land and room, MB", "search, MB", "its claim, MB")
    for count in (30, 1000, 10_000, 30_000):
        study = among_buildings(fetched, count)
        taken = [peak_mb(dead_end, study), peak_mb(lambda each: solve(each, quick=True), study)]
        print_row(f"{count:,}", *(f"{each:.0f}" for each in (*taken, megabytes_to_search(count))))


if __name__ == "__main__":
    main()
