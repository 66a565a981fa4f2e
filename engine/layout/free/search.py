"""Runs the workers, and lets the full evaluation judge what they find."""

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial

import numpy as np
import shapely

from engine.errors import InputError, NoSolutionError
from engine.finance.criteria import MEAN
from engine.jit.compiler import in_threads
from engine.layout.evaluation import Evaluation, evaluate, load_kernels, routed
from engine.layout.feasibility import faults
from engine.layout.free.farm import OVERSPENDING_PENALTY
from engine.layout.free.polish import polish
from engine.layout.free.pool import Candidate, Pool
from engine.layout.free.surrogate import Surrogate
from engine.layout.free.workers import Worker
from engine.layout.investment import investment_of
from engine.layout.problem import Problem
from engine.layout.receptor_tables import require_rules_kept
from engine.layout.rules import Layout
from engine.layout.search import Clock, Effort, Found, Progress, StopReason
from engine.units import Floats

# Fixed, whatever the machine, so that the result does not depend on the number of cores.
WORKERS = 2
GENERATION_S = 0.1
# Each worker does this much even when a busy machine has used up the time. With none, a farm that pays can be missed.
LEAST_WORK = GENERATION_S
FINALISTS = 3
# The most of the time that goes to scoring finalists, and to polishing.
SCORING_SHARE = 0.1
POLISHING_SHARE = 0.1
USEFUL_POLISH_STEPS = 20
# After a request to stop, a last finalist is scored only if that is this quick.
PROMPT_S = 0.5


def place_freely(problem: Problem, effort: Effort, *starts: Layout | None) -> Found:
    """The best feasible layout found, never worse than a feasible start. Of an infeasible start, the
    turbines that keep the rules are used.
    """
    if math.isinf(effort.seconds) and effort.generations is None:
        raise InputError("The search needs a time limit or a number of generations.")
    load_kernels()
    with closing(_Search(problem, effort, [start for start in starts if start])) as search:
        return search.run()


def warm_up(problem: Problem) -> None:
    """Compiles the search and the full evaluation, or loads them from the cache."""
    surrogate = Surrogate(problem)
    worker = Worker(surrogate.model(problem.probabilities), Pool(), np.random.default_rng(0))
    while not worker.finished:
        worker.advance()
    worker.close()
    load_kernels()


class _Search:
    def __init__(self, problem: Problem, effort: Effort, starts: list[Layout]) -> None:
        self._clock = Clock(effort)
        self._problem, self._effort = problem, effort
        self._surrogate = Surrogate(problem)
        _require_room(problem, self._surrogate.area)
        form, _, self._weights = problem.criterion.terms(problem.probabilities)
        self._linear, self._reweighings = form == MEAN, 0
        self._pool = Pool()
        model = self._surrogate.model(self._weights)
        seeds = np.random.SeedSequence(abs(effort.seed)).spawn(WORKERS)
        self._workers = [Worker(model, self._pool, np.random.default_rng(seed)) for seed in seeds]

        self._best: Evaluation | None = None
        self._polished: Evaluation | None = None
        self._history: list[tuple[float, float]] = []
        self._generations = 0
        self._last_polish_done = False
        self._one_score_s = self._scoring_s = self._polishing_s = self._working_s = 0.0
        self._quickest_score_s = math.inf
        for start in starts:
            self._score(start)
            self._pool.offer(self._workers[0].valued(self._surrogate.lawful_places(start)))
        priced = self._surrogate.lagrangian_places(
            np.random.default_rng(abs(effort.seed)), self._clock.interruption
        )
        if len(priced):
            self._pool.offer(self._workers[0].valued(priced))

    def run(self) -> Found:
        while True:
            self._generation()
            reason = self._reason_to_end()
            if reason:
                break
            within_share = self._scoring_s <= SCORING_SHARE * self._clock.elapsed_s
            if not self._timed or (within_share and self._seconds_left > self._one_score_s):
                self._score_finalist(FINALISTS)
            self._polish()
            self._report()
        if reason == "time":
            self._set_to_work(self._catch_up)
        if reason != "stopped" or self._one_score_s < PROMPT_S:
            self._score_finalist(1)
        while not self._best and any(not (m.scored or m.missing) for m in self._pool.members):
            self._score_finalist(len(self._pool.members))
        if not self._best:
            raise self._failure(reason)
        history = (*self._history, (self._clock.elapsed_s, self._best.value))
        return Found(self._best.layout, history, self._generations, reason)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()

    @property
    def _timed(self) -> bool:
        """Whether the clock may steer the search. With a number of generations it may only end it."""
        return self._effort.generations is None

    @property
    def _seconds_left(self) -> float:
        """For the workers: the last score needs its time too."""
        return self._effort.seconds - self._clock.elapsed_s - self._one_score_s

    def _report(self) -> None:
        if self._best:
            self._effort.on_progress(Progress(self._best.layout, tuple(self._history), self._generations))

    def _reason_to_end(self) -> StopReason | None:
        if self._effort.generations is not None and self._generations >= self._effort.generations:
            return "generations"
        return self._clock.interruption() or ("time" if self._seconds_left <= 0 else None)

    def _generation(self) -> None:
        began_s = self._clock.elapsed_s
        # The first generations are short, so that a first layout shows at once.
        pause_s = began_s + min(GENERATION_S, self._working_s / 2, self._seconds_left)

        def work(worker: Worker) -> None:
            if self._effort.generations is not None:
                worker.work_left = self._effort.generations * GENERATION_S - worker.work_done
            elif self._working_s:
                worker.work_left = self._seconds_left * worker.work_done / self._working_s
            quota = (self._generations + 1) * GENERATION_S
            # However short the time, there must be a layout to show for it.
            while not (self._best or self._generations or worker.finished):
                worker.advance()
            while not self._clock.interruption() and (
                self._clock.elapsed_s < pause_s if self._timed else worker.work_done < quota
            ):
                worker.advance()

        self._set_to_work(work)
        self._working_s += self._clock.elapsed_s - began_s
        self._generations += 1

    def _catch_up(self, worker: Worker) -> None:
        worker.work_left = LEAST_WORK - worker.work_done
        while worker.work_done < LEAST_WORK and not self._effort.should_stop():
            worker.advance()

    def _set_to_work(self, work: Callable[[Worker], None]) -> None:
        in_threads(work, self._workers)
        for worker in self._workers:
            for candidate, parent in worker.finished:
                self._pool.offer(candidate, parent)
            worker.finished.clear()

    def _score_finalist(self, among: int) -> None:
        waiting = [member for member in self._pool.members[:among] if not (member.scored or member.missing)]
        if waiting:
            finalist, layout = waiting[0], self._surrogate.layout(waiting[0].places)
            finalist.scored, finalist.evaluation = True, self._score(layout)
            if not finalist.evaluation and finalist.value > -OVERSPENDING_PENALTY / 2:
                self._learn(finalist, layout)
        if not self._linear and self._pool.leader.evaluation:
            self._reweigh(self._pool.leader.evaluation)

    def _learn(self, refused: Candidate, layout: Layout) -> None:
        """The workers took this layout to keep the limits, and it does not."""
        began_s = self._clock.elapsed_s
        self._surrogate.learn(layout, self._workers[0].used(refused.places))
        self._remodel()
        self._scoring_s += self._clock.elapsed_s - began_s

    def _score(self, layout: Layout) -> Evaluation | None:
        """Evaluate a feasible layout in full, and keep it if it is the best."""
        began_s = self._clock.elapsed_s
        if faults(self._problem, layout):
            return None
        checked_s = self._clock.elapsed_s
        evaluation = evaluate(self._problem, layout, threaded=len(layout) > 40, rough=True)
        self._quickest_score_s = min(self._quickest_score_s, self._clock.elapsed_s - checked_s)
        evaluation = routed(self._problem, evaluation)
        now_s = self._clock.elapsed_s
        if not self._best or evaluation.value > self._best.value:
            self._best = evaluation
            self._history.append((now_s, evaluation.value))
        self._one_score_s = now_s - began_s
        self._scoring_s += self._one_score_s
        return evaluation

    def _polish(self) -> None:
        """Whenever enough time is saved up for it, and once more just before the end."""
        if not (self._timed and self._best) or self._best is self._polished:
            return
        began_s, scoring_s = self._clock.elapsed_s, self._scoring_s
        useful_s = USEFUL_POLISH_STEPS * 2 * len(self._best.layout) * self._quickest_score_s
        saved_s = POLISHING_SHARE * began_s - self._polishing_s
        last_chance = useful_s < self._seconds_left < min(4 * useful_s, POLISHING_SHARE * began_s)
        if last_chance and not self._last_polish_done:
            self._last_polish_done = True
        elif saved_s < 2 * useful_s:
            return

        def offer(layout: Layout) -> None:
            self._score(layout)
            self._report()

        def interrupted() -> bool:
            return bool(self._reason_to_end()) or self._clock.elapsed_s > began_s + 6 * useful_s

        if polish(self._problem, self._best.layout, offer, interrupted):
            self._polished = self._best
        self._scoring_s = scoring_s
        self._polishing_s += self._clock.elapsed_s - began_s

    def _reweigh(self, leader: Evaluation) -> None:
        """Workers maximise a weighted sum of the scenarios. The weights follow the criterion's slope at the
        leading layout, averaged over time so that two worst cases that take turns both keep a weight.
        """
        self._reweighings += 1
        slope = _criterion_slope(self._problem, leader.scenario_value_millions)
        weights = self._weights + (slope - self._weights) * self._reweighings**-0.7
        if np.abs(weights - self._weights).max() < 1e-4:
            return
        self._weights = weights
        self._remodel()

    def _remodel(self) -> None:
        model = self._surrogate.model(self._weights)
        for worker in self._workers:
            worker.model = model
        for member in self._pool.members:
            member.value = self._workers[0].valued(member.places).value
        self._pool.rank()

    def _failure(self, reason: StopReason) -> NoSolutionError:
        problem, leader = self._problem, self._pool.leader
        when = "before the search was stopped" if reason == "stopped" else "in the time given"
        if leader.missing:
            return NoSolutionError(
                f"Room was found for only {len(leader.places)} of {problem.count_range[0]} turbines at "
                f"{problem.spacing_diameters:g} rotor diameters apart {when}. Ask for fewer turbines or less "
                "spacing, or search for longer."
            )
        nearest = self._surrogate.layout(leader.places)
        require_rules_kept(problem, nearest)
        needed = investment_of(problem, nearest).total_millions
        return NoSolutionError(
            f"No layout within the budget of {problem.investment_limit_millions:,.6g} million was "
            f"found {when}. The cheapest found costs {math.ceil(1000 * needed) / 1000:,} million: raise the "
            "budget or ask for fewer turbines."
        )


def _criterion_slope(problem: Problem, npv_millions: Floats) -> Floats:
    nudges = np.eye(len(npv_millions)) * (1e-4 * np.abs(npv_millions).max() + 1e-9)
    value = partial(problem.criterion.value, probabilities=problem.probabilities)
    rises = np.array([value(npv_millions + nudge) - value(npv_millions - nudge) for nudge in nudges])
    return np.asarray(rises / rises.sum())


def _require_room(problem: Problem, area: shapely.Geometry) -> None:
    """Refuse at once a count whose circles of half the spacing cannot fit even if they left no gaps."""
    radius_m = problem.least_spacing_m / 2
    disc_m2, wanted = math.pi * radius_m**2, problem.count_range[0]
    if wanted * disc_m2 > area.area:
        room = int(1.01 * area.buffer(radius_m).area / disc_m2)
        if wanted > room:
            raise NoSolutionError(
                f"The land cannot hold {wanted} turbines at {problem.spacing_diameters:g} rotor diameters "
                f"apart: no more than {room} could fit. Ask for fewer turbines or for less spacing."
            )
