"""The genetic algorithm over count, cell, type and height.

Parents are drawn by roulette. A child is crossed, mutated, repaired and improved locally, then scored in
full. Each child has random numbers of its own, so the threads' timing cannot change the result.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from engine.errors import NoSolutionError
from engine.jit.compiler import in_threads
from engine.layout.evaluation import Evaluation, evaluate, load_kernels, routed
from engine.layout.feasibility import faults
from engine.layout.grid.cell_model import CellModel, cell_model_of
from engine.layout.grid.improvement import Annealer
from engine.layout.grid.operators import CELL, CROSSOVERS, OPTION, Genome, is_complete, mutated, repaired
from engine.layout.investment import investment_of
from engine.layout.lagrangian_start import MOST_PLACES, lagrangian_layout
from engine.layout.problem import Problem
from engine.layout.receptor_tables import ReceptorTables, require_rules_kept
from engine.layout.regular import regular_layout
from engine.layout.routes import barriers_of
from engine.layout.rules import Layout
from engine.layout.search import Clock, Effort, Found, Progress, StopReason
from engine.units import Floats
from engine.wording import counted

# Large farms get fewer children, so that each is improved for longer. The population is half as many again.
CHILDREN_RANGE = (2, 8)
TURBINES_PER_GENERATION = 400
MUTATION_SHARE = 0.6
# The search has converged after this many generations without a gain, plus twice the number of turbines.
PATIENCE = 25
# Generations in which to get under an investment limit that even the cheapest founder breaks.
TRIES_AT_LIMIT = 3
TRIES_AT_RULES = 20
# Up to this many turbines, layouts are scored at the report's resolution and the best gets extra mutants.
SMALL_FARM = 20
MUTANTS = 24
# A child's anneal: steps for each turbine, and its first temperature as a share of one turbine's worth.
SWEEP_RANGE = (4, 40)
HEAT_RANGE = (2e-4, 6e-3)
COOLING = 0.03
TIGHT_HEAT_FACTOR = 8
# The children that are first annealed under rising fines for a share over a limit, in one turbine's worth.
MILD_SHARE = 0.6
MILD_STAGES = 4
FIRST_FINE_RANGE, LAST_FINE = (0.05, 0.4), 1.5
# Steps × turbines in one anneal, which keeps a generation to a second or two.
MOST_PAIRS = 300_000


@dataclass(frozen=True, eq=False)
class _Member:
    """`excess` adds the millions over the investment limit to the shares over the limits at receptors.

    Until it `is_checked` in full, a member's roads are straight and its shares are the tables'.
    """

    genome: Genome
    evaluation: Evaluation
    excess: float
    is_checked: bool

    @property
    def value(self) -> float:
        return self.evaluation.value

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better. The penalty for breaking a limit is to rank behind all who do not."""
        return self.excess, -self.value


def search_grid(problem: Problem, effort: Effort, starts: Sequence[Layout] = ()) -> Found:
    """The best layout found on the cell centres.

    A generation that is cut short counts for nothing, so that the seed and the generations reported repeat
    the result. Only the first keeps what it had reached.
    """
    clock = Clock(effort)
    if not effort.should_stop():
        load_kernels()
    breeder = _Breeder(problem, effort.seed, clock)
    population = breeder.founders(starts)
    history: list[tuple[float, float]] = []
    generation = last_gain = 0
    reason: StopReason | None = None
    while True:
        best = population[0]
        if not best.excess:
            if not history or best.value > history[-1][1]:
                history.append((clock.elapsed_s, best.value))
                last_gain = generation
            effort.on_progress(Progress(breeder.layout(best.genome), tuple(history), generation))
        if best.excess and generation >= (TRIES_AT_RULES if problem.rules else TRIES_AT_LIMIT):
            reason = "converged"
        elif generation == effort.generations:
            reason = "generations"
        elif effort.generations is None and generation - last_gain >= PATIENCE + 2 * len(best.genome):
            reason = "converged"
        if reason := reason or clock.interruption():
            break
        survivors = breeder.survivors([*population, *breeder.offspring(population, generation + 1)])
        reason = clock.interruption()
        if not (reason and generation):
            population = survivors
            generation += not reason
    if best.excess:
        if reason == "stopped":
            raise NoSolutionError(
                "The search was stopped before it had found a layout that keeps every limit."
            )
        require_rules_kept(problem, best.evaluation.layout)
        found_millions = investment_of(problem, best.evaluation.layout).total_millions
        if found_millions <= problem.investment_limit_millions + 1e-9:
            # The tables err on the safe side, and the full check has the last word.
            return Found(best.evaluation.layout, ((clock.elapsed_s, best.value),), generation, reason)
        needed = (
            math.ceil(
                1000 * (found_millions if math.isinf(breeder.thrifty_millions) else breeder.thrifty_millions)
            )
            / 1000
        )
        raise NoSolutionError(
            f"No layout was found within the budget of {problem.investment_limit_millions:,.6g} "
            f"million. Raise it to {needed:,} million, or ask for fewer turbines."
        )
    return Found(breeder.layout(best.genome), (*history, (clock.elapsed_s, best.value)), generation, reason)


def warm_up(problem: Problem) -> None:
    """Compiles the local improvement, or loads it from the cache."""
    first = np.zeros(1, dtype=np.int64)
    load_kernels()
    Annealer(cell_model_of(problem), first, first).anneal(
        np.zeros(1), np.random.default_rng(0), lambda: False
    )


class _Breeder:
    def __init__(self, problem: Problem, seed: int, clock: Clock) -> None:
        self.problem, self.seed, self.clock = problem, seed, clock
        self.cell_model = cell_model_of(problem)
        x_m, y_m = self.cell_model.cells[:2]
        self.limits = ReceptorTables(problem, x_m, y_m, np.column_stack([x_m, y_m]))
        self.cell_model = self.cell_model.within(self.limits)
        self.needs_checks = bool(problem.rules or barriers_of(problem.land))
        self.thrifty_millions = math.inf
        self.is_small = self.cell_model.rules.most <= SMALL_FARM
        self.children = int(
            np.clip(TURBINES_PER_GENERATION // self.cell_model.rules.most // 2 * 2, *CHILDREN_RANGE)
        )
        self.cases = problem.report_cases if self.is_small else problem.search_cases

    def layout(self, genome: Genome) -> Layout:
        cells = self.cell_model.cells
        return self.problem.layout(cells.x_m[genome[:, CELL]], cells.y_m[genome[:, CELL]], genome[:, OPTION])

    def founders(self, starts: Sequence[Layout]) -> list[_Member]:
        """The smallest farms allowed, the starts, random farms, the cheapest farm and a regular grid.

        Where limits at receptors rule out a full grid of the best option, also a farm found by pricing them.
        """
        problem, cell_model, random = self.problem, self.cell_model, np.random.default_rng([self.seed, 0])
        options, shares = cell_model.options, cell_model.rules.shares
        sizes = [options.invested_millions[:, 0], options.spacing_m]
        if shares.size:
            sizes.append(np.median(shares.max(axis=2), axis=1))
        genomes = [
            repaired(cell_model, np.array([[-1, size.argmin()]]), random, packed=True) for size in sizes
        ]
        genomes += [repaired(cell_model, self._snapped(start), random) for start in starts]
        costs = cell_model.rules.cost_per_invested * options.invested_millions[:, 0] + options.running_cost
        best_first = np.argsort(costs - cell_model.wakes.gross @ cell_model.rules.weights, kind="stable")
        scattered = [self._scattered(int(option), random) for option in np.resize(best_first[:4], 4)]
        genomes += scattered[::-1]
        complete = [genome for genome in genomes if is_complete(cell_model, genome)]
        if not complete:
            raise NoSolutionError(
                f"Room was found for only {max(map(len, genomes))} of the {cell_model.rules.fewest} turbines "
                f"asked for, at a spacing of {problem.spacing_diameters:g} rotor diameters "
                + (
                    f"in {counted(rows.most, 'row')}. Ask for fewer, or try more rows or another bearing."
                    if (rows := problem.rows)
                    else "on this grid. Ask for fewer, lower the spacing, or use more land or a finer grid."
                )
            )
        if math.isfinite(cell_model.rules.limit_millions) and not self.clock.effort.should_stop():
            complete.append(self._thrifty(complete[0]))
        like = self.layout(scattered[0] if len(scattered[0]) else complete[0])
        if regular := regular_layout(problem, like):
            complete.append(repaired(cell_model, self._snapped(regular), random))
        is_roomy = regular and (problem.option_index(regular) == best_first[0]).sum() == cell_model.rules.most
        if (
            shares.size
            and not (is_roomy or problem.rows)
            and is_complete(cell_model, priced := self._priced(random))
        ):
            complete.append(priced)
        # The likeliest to be good come first, for when time is short.
        members: list[_Member] = []
        for genome in reversed(complete):
            if self.clock.interruption() and members and not (members := self.survivors(members))[0].excess:
                break
            members.append(self._scored(genome, threaded=True))
        return self.survivors(members)

    def survivors(self, members: Sequence[_Member]) -> list[_Member]:
        """The first is checked in full, unless all break a limit."""
        distinct = {member.genome.tobytes(): member for member in members}
        ranked = sorted(distinct.values(), key=lambda member: member.rank)
        while not (ranked[0].is_checked or ranked[0].excess):
            sound = [member for member in ranked if member.is_checked and not member.excess]
            if sound and self.clock.interruption():
                return sound
            checked = self._checked(ranked[0])
            others = (
                m if m.is_checked else replace(m, excess=self._excess(m.genome, m.evaluation))
                for m in ranked[1:]
            )
            ranked = sorted([checked, *others], key=lambda member: member.rank)
        return ranked[: 3 * self.children // 2]

    def _checked(self, member: _Member) -> _Member:
        evaluation, excess = routed(self.problem, member.evaluation), 0.0
        if faults(self.problem, evaluation.layout):
            self.limits.learn(evaluation.layout, self._used(member.genome))
            self.cell_model = self.cell_model.within(self.limits)
            excess = max(self._excess(member.genome, evaluation), 1e-6)
        return _Member(member.genome, evaluation, excess, is_checked=True)

    def offspring(self, population: Sequence[_Member], generation: int) -> list[_Member]:
        known = {member.genome.tobytes() for member in population}

        def bred(job: tuple[int, Callable[[Generator], Genome]]) -> _Member | None:
            if self.clock.interruption():
                return None
            number, make = job
            genome = make(np.random.default_rng([self.seed, generation, number]))
            too_late = generation > 1 and self.clock.interruption()
            if too_late or genome.tobytes() in known or not is_complete(self.cell_model, genome):
                return None
            return self._scored(genome)

        def child(random: Generator) -> Genome:
            return self._improved(self._crossed(population, random), generation, random)

        def heir(random: Generator) -> Genome:
            return self._improved(population[0].genome, generation, random)

        def mutant(random: Generator) -> Genome:
            return repaired(self.cell_model, mutated(self.cell_model, population[0].genome, random), random)

        makers = [heir] + [child] * (self.children - 1) + [mutant] * (MUTANTS if self.is_small else 0)
        return list(filter(None, in_threads(bred, enumerate(makers))))

    def _crossed(self, population: Sequence[_Member], random: Generator) -> Genome:
        cell_model = self.cell_model
        # The roulette's slots go by rank, since values may be negative or differ in the fifth digit.
        slots = np.arange(len(population), 0, -1)
        mother, father = (population[i].genome for i in random.choice(len(slots), 2, p=slots / slots.sum()))
        genome = CROSSOVERS[random.integers(len(CROSSOVERS))](cell_model, mother, father, random)
        if random.random() < MUTATION_SHARE:
            genome = mutated(cell_model, genome, random)
        genome = repaired(cell_model, genome, random)
        return genome if is_complete(cell_model, genome) else mother

    def _improved(self, genome: Genome, generation: int, random: Generator) -> Genome:
        cell_model = self.cell_model
        turbines = max(len(genome), min(cell_model.rules.most, 8))
        steps = min(turbines * min(SWEEP_RANGE[0] * generation, SWEEP_RANGE[1]), MOST_PAIRS // turbines)
        # A short anneal cannot repair what a hot start would break.
        share = math.exp(random.uniform(*np.log(HEAT_RANGE))) * math.sqrt(steps / turbines / SWEEP_RANGE[1])
        heat = share * np.abs(cell_model.wakes.gross).max()
        rules = cell_model.rules
        if (math.isfinite(rules.limit_millions) or len(rules.room)) and random.random() < 0.5:
            # Dropping a turbine is the quickest way under a limit, and would hide other ways to keep it.
            # Nor do turbines make room at a receptor until one more has pushed in.
            pushes_in = len(rules.room) > 0 and len(genome) < rules.most and random.random() < 0.5
            cell_model = cell_model._replace(rules=rules._replace(fewest=len(genome) + pushes_in))
            heat *= TIGHT_HEAT_FACTOR
        if len(rules.room) and random.random() < MILD_SHARE:
            # Under a mild fine turbines can trade their shares of a limit, which a hard wall forbids.
            worth = float(np.abs(cell_model.wakes.gross).max())
            for fine in worth * np.geomspace(random.uniform(*FIRST_FINE_RANGE), LAST_FINE, MILD_STAGES):
                mild = cell_model._replace(rules=cell_model.rules._replace(fine=0.0, fine_per_excess=fine))
                genome = self._annealed(mild, genome, heat / TIGHT_HEAT_FACTOR, steps // 2, random)
            heat /= TIGHT_HEAT_FACTOR
        return self._annealed(cell_model, genome, heat, steps, random)

    def _thrifty(self, genome: Genome) -> Genome:
        """The cheapest farm that an anneal finds. It does not depend on the limit, so its cost always works."""
        cell_model, problem = self.cell_model, self.problem
        # At this weight nothing but the investment counts.
        weight = 1e6 * cell_model.rules.penalty
        cell_model = cell_model._replace(
            rules=cell_model.rules._replace(cost_per_invested=weight, limit_millions=math.inf)
        )
        branch_millions = cell_model.rules.tree_millions_per_m.sum() * cell_model.options.spacing_m.min()
        steps = min(300 * len(genome), MOST_PAIRS // len(genome))
        thrifty = self._annealed(
            cell_model, genome, 0.3 * weight * branch_millions, steps, np.random.default_rng(0)
        )
        if not any(rule.faults(problem.types, self.layout(thrifty)) for rule in problem.rules):
            self.thrifty_millions = investment_of(problem, self.layout(thrifty)).total_millions
        return thrifty

    def _annealed(
        self, cell_model: CellModel, genome: Genome, heat: float, steps: int, random: Generator
    ) -> Genome:
        annealer = Annealer(cell_model, genome[:, CELL], genome[:, OPTION])
        annealer.anneal(heat * np.geomspace(1, COOLING, steps), random, self.clock.interruption)
        return np.column_stack([annealer.cells, annealer.options])[annealer.cells.argsort()]

    def _priced(self, random: Generator) -> Genome:
        cells, rules = self.cell_model.cells, self.cell_model.rules
        some = random.permutation(len(cells.x_m))[:MOST_PLACES]
        places_m = np.column_stack([cells.x_m, cells.y_m])[some]
        places, options = lagrangian_layout(
            self.problem,
            places_m,
            cells.lost[:, some],
            rules.shares[:, some],
            rules.room,
            self.clock.interruption,
        )
        return repaired(self.cell_model, np.column_stack([some[places], options]), random)

    def _scattered(self, option: int, random: Generator) -> Genome:
        """As many turbines of one option as the limits allow, in random cells."""
        cell_model = self.cell_model
        price = max(cell_model.options.invested_millions[option, 0], 1e-9)
        count = int(
            np.clip(cell_model.rules.limit_millions / price, cell_model.rules.fewest, cell_model.rules.most)
        )
        cells = random.permutation(len(cell_model.cells.x_m))
        genome = repaired(cell_model, np.column_stack([cells, np.full(len(cells), option)]), random)
        return repaired(cell_model, random.permutation(genome)[:count], random)

    def _snapped(self, layout: Layout) -> Genome:
        """Each turbine in its nearest free cell."""
        cells, places = self.cell_model.cells, zip(layout.x_m, layout.y_m, strict=True)
        nearest = [np.hypot(cells.x_m - x_m, cells.y_m - y_m).argmin() for x_m, y_m in places]
        return np.column_stack([nearest, self.problem.option_index(layout)])

    def _scored(self, genome: Genome, *, threaded: bool = False) -> _Member:
        evaluation = evaluate(self.problem, self.layout(genome), self.cases, threaded=threaded, rough=True)
        return _Member(genome, evaluation, self._excess(genome, evaluation), not self.needs_checks)

    def _used(self, genome: Genome) -> Floats:
        return np.asarray(self.limits.shares[genome[:, OPTION], genome[:, CELL]].sum(axis=0, dtype=float))

    def _excess(self, genome: Genome, evaluation: Evaluation) -> float:
        millions = evaluation.investment.total_millions - self.problem.investment_limit_millions
        shares = np.maximum(self._used(genome) - self.limits.room, 0).sum()
        return float(shares) + (millions if millions > 1e-9 else 0.0)
