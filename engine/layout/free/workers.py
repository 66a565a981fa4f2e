"""The jobs that a thread does, cut into slices so that it can pause at any moment."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.layout.free.annealing import anneal
from engine.layout.free.farm import LEAST, LINKS, MISSING_PENALTY, USED, WORTH, YIELD, Model, empty_farm
from engine.layout.free.fleets import draw_fleet
from engine.layout.free.lattices import GENES, MOST_POINTS, breed_lattice
from engine.layout.free.pool import Candidate, Pool
from engine.units import Floats, Ints

# Work is counted in estimated seconds, never measured ones, so that a number of generations repeats exactly.
SLICE_WORK = 0.008
# The longest job, as a share of the work done so far: results come early, and grow more thorough.
JOB_SHARE = 0.2
SCOUTING_SHARE = 0.4
LATTICE_TRIES = 1000
SCOUT_SWEEPS = 30
# Heat is in units of what wakes and links cost the average turbine.
SCOUT_HEAT = 0.012
GENTLE_HEATS, WARM_HEATS, MELTING_HEATS = (0.0004, 0.008), (0.005, 0.08), (0.08, 0.3)
MELTING_SHARE = 0.4
THOROUGH_SWEEPS = 500
FIRST_COOLING = 12
FROZEN_HEAT = 2e-5
LEAP_SHARE = 0.25
# Under limits at receptors: what a share over one costs while the pattern forms, and how often one more turbine
# is pushed in for the others to make room for.
MILD_FINE = 2.0
PUSHING_SHARE = 0.4
RELEASE_SWEEPS = 4

Job = Generator[None, None, Candidate]


@dataclass
class Worker:
    """Reads the pool and the model, which change only while every worker is paused."""

    model: Model
    pool: Pool
    rng: np.random.Generator
    work_left: float = math.inf

    def __post_init__(self) -> None:
        self.work_done = 0.0
        self.finished: list[tuple[Candidate, Candidate | None]] = []  # each with its parent
        self._scouting_done = 0.0
        self._scouted: list[float] = []
        self._farm = empty_farm(self.model)
        self._points = np.zeros((8 * self.model.most + 64, 3))
        most_edges = max(
            np.diff(region.cells[:, 1:]).max(initial=0) for region in (self.model.land, self.model.weak_soil)
        )
        self._locate_work = 1e-9 * float(30 + 3 * most_edges)
        self._slices = self._jobs()

    def advance(self) -> None:
        next(self._slices)

    def close(self) -> None:
        """A paused job and its worker hold each other, and with them the tables, until this is called."""
        self._slices.close()

    def valued(self, places: Floats) -> Candidate:
        self._farm.places[: len(places)] = places
        return self._candidate(anneal(self.model, self._farm, len(places), 0, 1.0, 1.0, 1.0, 0.0, 0)[0])

    def used(self, places: Floats) -> Floats:
        """The model's sums at the watched receptors."""
        self.valued(places)
        return self._farm.totals[USED:].copy()

    def _jobs(self) -> Generator[None]:
        while True:
            work = max(SLICE_WORK, min(JOB_SHARE * self.work_done, 0.8 * self.work_left))
            ending = self.work_left < 0.15 * self.work_done
            if not self.pool.members or (
                self._scouting_done <= SCOUTING_SHARE * self.work_done and not ending
            ):
                before = self.work_done
                self.finished.append(((yield from self._scout(work)), None))
                self._scouting_done += self.work_done - before
            else:
                parent = self.pool.leader if ending else self.pool.draw(self.rng)
                self.finished.append(((yield from self._reheat(parent, work, ending)), parent))
            yield

    def _scout(self, work: float) -> Job:
        """A good lattice, briefly annealed; and for longer if it beats most that went before."""
        known = [*self.pool.members[:1], *(candidate for candidate, _ in self.finished)]
        fleet = draw_fleet(
            self.model, self.rng, max(known, key=lambda candidate: candidate.value, default=None)
        )
        found = yield from self._breed(fleet, work / 2)
        sweep_work = len(fleet) * self._visit_work(len(fleet))
        work_each = min(work / 2, SCOUT_SWEEPS * sweep_work)
        found = yield from self._cool(
            found, work_each, SCOUT_HEAT * min(1, work_each / sweep_work / SCOUT_SWEEPS)
        )
        self._scouted = [*self._scouted[-199:], found.value]
        if len(self._scouted) > 4 and found.value >= np.quantile(self._scouted, 0.9):
            longer = yield from self._cool(found, min(work, 8 * work_each), SCOUT_HEAT)
            # The model may have been reweighed meanwhile.
            return max(self.valued(found.places), longer, key=lambda candidate: candidate.value)
        return found

    def _breed(self, fleet: Ints, most_work: float) -> Job:
        land, count = self.model.land, len(fleet)
        points = min(2 * count * land.rows * land.columns * land.cell_m**2 / self.model.area_m2, MOST_POINTS)
        try_work = self._visit_work(count) * count / 20 + points * self._locate_work
        tries = min(LATTICE_TRIES * self.rng.uniform(0.2, 1.5), most_work / try_work)
        slices = math.ceil(tries / 2 / max(SLICE_WORK / try_work, 8))
        tries_each, genes = math.ceil(tries / 2 / slices), self.rng.random((2, GENES))
        for tweak in [False] * slices + [True] * slices:
            yield
            breed_lattice(self.model, self._farm, fleet, genes, self._points, tries_each, tweak, self._seed())
            self._spend((tries_each + 2) * try_work)
        return self.valued(self._farm.places[: self._farm.counts[-1]])

    def _reheat(self, parent: Candidate, most_work: float, gently: bool) -> Job:
        count = max(len(parent.places), 1)
        sweep_work = count * self._visit_work(count)
        work = self._log_uniform(min(100 * sweep_work, most_work), most_work)
        heats = GENTLE_HEATS if gently else MELTING_HEATS if self.rng.random() < MELTING_SHARE else WARM_HEATS
        # A short anneal cannot mend what great heat breaks.
        heat = self._log_uniform(*heats) * min(1, math.sqrt(work / sweep_work / THOROUGH_SWEEPS))
        return (yield from self._cool(parent, work, heat))

    def _cool(self, candidate: Candidate, work: float, heat: float) -> Job:
        """Most of the work goes into the first cooling, where the pattern forms; the rest freezes it."""
        unit, step_m = candidate.heat_unit, 0.02 * math.sqrt(self.model.area_m2 / self.model.most)
        stages = (
            (0.75, heat, heat / FIRST_COOLING, LEAP_SHARE),
            (0.25, heat / FIRST_COOLING, min(heat / 100, FROZEN_HEAT), 0.03),
        )
        count = max(len(candidate.places), self.model.least)
        has_limits = len(self.model.raster.room) > 0
        if has_limits and count < self.model.most and self.rng.random() < PUSHING_SHARE:
            count += 1
        visit_work = self._visit_work(count)
        for stage, (share, first, last, leap_share) in enumerate(stages):
            visits = int(share * work / visit_work) + 8
            slices = math.ceil(visits / max(SLICE_WORK / visit_work, count / 2))
            for at in range(slices):
                yield
                heats = (unit * first * (last / first) ** (end / slices) for end in (at, at + 1))
                self._farm.places[: len(candidate.places)] = candidate.places
                value, step_m = anneal(
                    self._holding(count, mildly=stage == 0) if has_limits else self.model,
                    self._farm,
                    len(candidate.places),
                    visits // slices,
                    *heats,
                    step_m,
                    leap_share,
                    self._seed(),
                )
                candidate = self._candidate(value)
                self._spend(visits // slices * visit_work)
        if has_limits:
            # Turbines that still break a limit, or do not pay, may go now.
            visits, cold = RELEASE_SWEEPS * count, unit * FROZEN_HEAT
            value, _ = anneal(
                self.model, self._farm, len(candidate.places), visits, cold, cold, step_m, 0.0, self._seed()
            )
            self._spend(visits * visit_work)
            return self._candidate(value)
        return candidate

    def _holding(self, count: int, *, mildly: bool) -> Model:
        """Dropping a turbine is the quickest way under a limit, and would hide other ways to keep it."""
        raster = self.model.raster
        return self.model._replace(
            least=count, raster=raster._replace(fine=0.0, fine_per_excess=MILD_FINE) if mildly else raster
        )

    def _candidate(self, value: float) -> Candidate:
        farm, model = self._farm, self.model
        count = int(farm.counts[-1])
        short = np.maximum(model.types[:, LEAST] - farm.counts[:-1], 0).sum()
        missing = int(max(model.least - count, short))
        lost = model.kinds[farm.wakes.kind[:count], WORTH].sum() - farm.totals[YIELD]
        at_stake = (abs(lost) + model.value_per_million * farm.totals[LINKS]) / max(count, 1)
        return Candidate(
            farm.places[:count].copy(),
            value - MISSING_PENALTY * missing,
            missing,
            max(float(at_stake), 0.005),
        )

    def _visit_work(self, count: int) -> float:
        per_turbine = 0.18 if self.model.wakes.blocks == 1 else 0.36
        trees = len(self.model.networks.millions_per_m) * count * (0.1 + 0.002 * count)
        roads = 0.03 * len(self.model.networks.anchors)
        receptors = 0.012 * len(self.model.raster.room)
        return 1e-6 * (1.5 + per_turbine * count + trees + roads + receptors) + 15 * self._locate_work

    def _spend(self, work: float) -> None:
        self.work_done += work
        self.work_left -= work

    def _log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def _seed(self) -> int:
        return int(self.rng.integers(2**31))
