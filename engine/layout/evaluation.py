"""A layout's energy and money under every scenario, computed in full."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.finance.appraisal import Appraisal, LinearValue
from engine.finance.capture import Capture
from engine.finance.criteria import Criterion, reached_with
from engine.finance.economics import Economics, internal_rate, payback_years
from engine.layout import trees
from engine.layout.existing import ExistingTurbines
from engine.layout.home_rules import check_at
from engine.layout.investment import Investment, investment_of
from engine.layout.night import Night, night_of
from engine.layout.problem import Problem
from engine.layout.routes import barriers_of
from engine.layout.rules import Layout
from engine.turbines.turbine import Turbine
from engine.units import Floats
from engine.wakes.farm import flow_through, load_kernel, wake_losses_mw
from engine.wakes.flow import Farm
from engine.wakes.scenarios import FlowCases, mean_speed_ms

# Hills move the gross energy by sectors this wide.
_SECTOR_DEG = 10


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Energy is yearly and net of all losses, and a mean over the scenarios, unless its name says otherwise.

    `gross_mwh` (before any loss) and `waked_mwh` (after wakes alone) are by [turbine, scenario]. Wakes
    include those of standing turbines. `stop_shares` is the part of each turbine's energy lost to stops for shadow,
    and `curtailed_shares` the part of each scenario's that the export limit takes.
    A value is the owners'; an NPV is before tax and loan.
    """

    layout: Layout
    gross_mwh: Floats
    waked_mwh: Floats
    stop_shares: Floats
    curtailed_shares: Floats
    night: Night | None
    rating_mw: float
    investment: Investment
    problem: Problem

    @property
    def probabilities(self) -> Floats:
        return self.problem.probabilities

    @cached_property
    def capture(self) -> Capture:
        layout = self.layout
        return self.problem.capture(
            zip(layout.type_index.tolist(), layout.hub_height_m.tolist(), strict=True)
        )

    @cached_property
    def economics(self) -> Economics:
        """With the share of the price that these turbines capture."""
        terms = self.problem.economics
        return replace(terms, capture_share=self.capture.share) if self.problem.market else terms

    @cached_property
    def appraisal(self) -> Appraisal:
        usual = self.problem.appraisal(self.energy_mwh, self.rating_mw, self.investment.total_millions)
        return replace(usual, economics=self.economics)

    @property
    def slopes(self) -> LinearValue:
        """Of the owners' value here, for energy that is weighted by `Problem.option_worth`."""
        weighted_mwh = self.energy_mwh * self.problem.worth_of(self.capture.share)
        return self.problem.appraisal(
            weighted_mwh, self.rating_mw, self.investment.total_millions
        ).linearised()

    @cached_property
    def scenario_value_millions(self) -> Floats:
        """The loan is signed before it is known which scenario comes true."""
        return self.appraisal.values_with(self.scenario_energy_mwh)

    @cached_property
    def value(self) -> float:
        """By the problem's own criterion."""
        return self.value_by(self.problem.criterion)

    @property
    def outcomes(self) -> Floats:
        """What the problem's criterion weighs, by scenario."""
        return self._outcomes(self.problem.criterion)

    def value_by(self, criterion: Criterion) -> float:
        """For a neutral investor it is the very value that the verdict rests on: that of the mean energy."""
        if criterion.is_neutral:
            return self.appraisal.value_millions
        return criterion.value(self._outcomes(criterion), self.probabilities)

    def _outcomes(self, criterion: Criterion) -> Floats:
        return self.scenario_energy_mwh if criterion.kind == "energy" else self.scenario_value_millions

    @property
    def _net_mwh(self) -> Floats:
        return self._uncurtailed_mwh * (1 - self.curtailed_shares)

    @property
    def _uncurtailed_mwh(self) -> Floats:
        kept = 1 - self.night.lost_shares[:, None] if self.night else 1.0
        return kept * self._at_full_power_mwh

    @property
    def _at_full_power_mwh(self) -> Floats:
        return self._kept * (1 - self.stop_shares[:, None]) * self.waked_mwh

    @property
    def night_loss_mwh(self) -> float:
        return (
            float(self.night.lost_shares @ self._at_full_power_mwh @ self.probabilities)
            if self.night
            else 0.0
        )

    @property
    def curtailed_mwh(self) -> float:
        return float((self._uncurtailed_mwh * self.curtailed_shares).sum(axis=0) @ self.probabilities)

    @property
    def _kept(self) -> float:
        return self.problem.share_after_losses * (1 - self.capture.stopped)

    @property
    def stopped_mwh(self) -> float:
        return float(self._kept * self.stop_shares @ self.waked_mwh @ self.probabilities)

    @property
    def stop_share(self) -> float:
        """Of the energy that there would be without stops."""
        return self.stopped_mwh / (self._kept * float(self.waked_mwh.sum(axis=0) @ self.probabilities) or 1)

    @property
    def night_share(self) -> float:
        """Of the energy that there would be at full power all night."""
        return self.night_loss_mwh / ((self.energy_mwh + self.curtailed_mwh + self.night_loss_mwh) or 1)

    @cached_property
    def scenario_energy_mwh(self) -> Floats:
        return self._net_mwh.sum(axis=0)

    @cached_property
    def scenario_npv_millions(self) -> Floats:
        invested = self.investment.total_millions
        return self.economics.npv_millions(self.scenario_energy_mwh, self.rating_mw, invested)

    @property
    def turbine_energy_mwh(self) -> Floats:
        return self._net_mwh @ self.probabilities

    @property
    def turbine_wake_loss(self) -> Floats:
        gross = self.gross_mwh @ self.probabilities
        return (self.gross_mwh - self.waked_mwh) @ self.probabilities / np.where(gross > 0, gross, 1)

    @property
    def energy_mwh(self) -> float:
        return float(self.scenario_energy_mwh @ self.probabilities)

    @property
    def gross_energy_mwh(self) -> float:
        return float(self.gross_mwh.sum(axis=0) @ self.probabilities)

    @property
    def wake_loss(self) -> float:
        """A share of the gross energy."""
        lost = float((self.gross_mwh - self.waked_mwh).sum(axis=0) @ self.probabilities)
        return lost / self.gross_energy_mwh if lost else 0.0

    @property
    def expected_npv_millions(self) -> float:
        return float(self.scenario_npv_millions @ self.probabilities)

    @property
    def p50_mwh(self) -> float:
        return reached_with(0.5, self.scenario_energy_mwh, self.probabilities)

    @property
    def p90_mwh(self) -> float:
        return reached_with(0.9, self.scenario_energy_mwh, self.probabilities)

    @property
    def cash_flow_millions(self) -> Floats:
        return self.economics.cash_flow_millions(
            self.energy_mwh, self.rating_mw, self.investment.total_millions
        )

    @property
    def irr(self) -> float | None:
        return internal_rate(self.cash_flow_millions)

    @property
    def payback_years(self) -> float | None:
        return payback_years(self.cash_flow_millions)

    @property
    def levelised_cost_per_mwh(self) -> float | None:
        invested = self.investment.total_millions
        return self.economics.levelised_cost_per_mwh(self.energy_mwh, self.rating_mw, invested)


def load_kernels() -> None:
    """For whoever will evaluate many layouts. The figures are the same without."""
    load_kernel()
    trees.load_kernel()


def _farm(problem: Problem, placed: Layout | ExistingTurbines, types: Sequence[Turbine]) -> Farm:
    ratios = np.array([problem.speed_ratio(hub) for hub in placed.hub_height_m.tolist()])
    rotors = [kind.rotor for kind in types]
    terrain = None
    if problem.wind_map:
        terrain = np.empty((360, len(placed)))
        for hub_m in set(placed.hub_height_m.tolist()):
            alike = placed.hub_height_m == hub_m
            terrain[:, alike] = problem.place_factors(placed.x_m[alike], placed.y_m[alike], hub_m, 360)
    return Farm(placed.x_m, placed.y_m, placed.hub_height_m, ratios, placed.type_index, rotors, terrain)


def farm_of(problem: Problem, layout: Layout) -> Farm:
    """The layout's turbines, then the standing ones."""
    farm, standing = _farm(problem, layout, problem.types), problem.standing
    return farm.beside(_farm(problem, standing, standing.types)) if standing else farm


def evaluate(
    problem: Problem,
    layout: Layout,
    cases: FlowCases | None = None,
    *,
    threaded: bool = True,
    rough: bool = False,
    night: Night | None = None,
) -> Evaluation:
    """At the report's resolution unless other cases are given. The layout need not be feasible.

    Only the wake loss is summed over flow cases; the energy that it is taken from is exact. A `rough`
    evaluation, for searches, has straight roads and cables and no stops for shadow. The modes of a `night`
    that is given are kept.
    """
    farm, homes = farm_of(problem, layout), None if rough else problem.receptors
    gross_mwh = _gross_mwh(problem, layout, farm)
    flow = flow_through(farm, problem.wake, cases := cases or problem.report_cases, threaded=threaded)
    waked_mwh = np.maximum(gross_mwh - problem.hours_per_year * flow.losses_mw[: len(layout)], 0)
    curtailed = problem.curtailed_mwh(cases, flow.farm_mw) / np.maximum(waked_mwh.sum(axis=0), 1e-9)
    night = night_of(problem, layout, waked_mwh @ problem.probabilities, rough=rough, known=night)
    stop_shares = check_at(homes, problem.types, layout).stop_shares if homes else np.zeros(len(layout))
    return priced(
        problem, layout, gross_mwh, waked_mwh, stop_shares, np.minimum(curtailed, 1), night, straight=rough
    )


def _gross_mwh(problem: Problem, layout: Layout, farm: Farm) -> Floats:
    turbines = list(zip(layout.type_index.tolist(), layout.hub_height_m.tolist(), strict=True))
    gross_mwh = np.array([problem.gross_energy_mwh(*turbine) for turbine in turbines])
    if farm.terrain is not None:
        for index, hub_m in set(turbines):
            alike = np.flatnonzero((layout.type_index == index) & (layout.hub_height_m == hub_m))
            gross_mwh[alike] *= problem.place_gains(index, hub_m, farm.terrain[::_SECTOR_DEG, alike])
    return gross_mwh


def mean_speeds_ms(problem: Problem, layout: Layout) -> Floats:
    """Of the free wind at each hub."""
    cases = problem.report_cases
    by_direction = problem.probabilities @ (cases.probability @ cases.speeds_ms)
    ratios = _farm(problem, layout, problem.types).speed_ratios(cases.directions_deg)
    return np.asarray(
        mean_speed_ms(problem.scenarios, problem.central_speeds)
        * (by_direction[:, None] * ratios).sum(axis=0)
        / by_direction.sum()
    )


def priced(
    problem: Problem,
    layout: Layout,
    gross_mwh: Floats,
    waked_mwh: Floats,
    stop_shares: Floats,
    curtailed_shares: Floats,
    night: Night | None,
    *,
    straight: bool = False,
) -> Evaluation:
    """From energies that are known already."""
    rating_mw = sum(problem.types[index].rated_power_mw for index in layout.type_index)
    investment = investment_of(problem, layout, straight=straight)
    return Evaluation(
        layout, gross_mwh, waked_mwh, stop_shares, curtailed_shares, night, rating_mw, investment, problem
    )


def routed(problem: Problem, rough: Evaluation) -> Evaluation:
    """With its roads and cables as they would be built."""
    return (
        replace(rough, investment=investment_of(problem, rough.layout))
        if barriers_of(problem.land)
        else rough
    )


@dataclass(frozen=True)
class MutualLosses:
    """The yearly energy that each farm takes from the other, and its share of what that farm would give alone.

    The standing turbines are taken to have the layout's other losses.
    """

    ours_mwh: float
    ours_share: float
    theirs_mwh: float
    theirs_share: float


def mutual_losses(problem: Problem, scored: Evaluation) -> MutualLosses | None:
    standing, layout = problem.standing, scored.layout
    if standing is None:
        return None
    alone = evaluate(replace(problem, standing=None), layout, rough=True, night=scored.night)
    ours_alone_mwh = replace(alone, stop_shares=scored.stop_shares).energy_mwh
    farm, cases = _farm(problem, standing, standing.types), problem.report_cases
    time = np.tensordot(problem.probabilities, cases.probability, 1)
    free_mw = (farm.free_power_mw(cases.directions_deg, cases.speeds_ms).sum(axis=1) * time).sum()
    apart_mw, together_mw = (
        float(wake_losses_mw(each, problem.wake, cases)[-len(standing) :].sum(axis=0) @ problem.probabilities)
        for each in (farm, farm_of(problem, layout))
    )
    ours_mwh, theirs_mw = ours_alone_mwh - scored.energy_mwh, together_mw - apart_mw
    return MutualLosses(
        ours_mwh,
        ours_mwh / (ours_alone_mwh or 1),
        problem.hours_per_year * problem.share_after_losses * theirs_mw,
        theirs_mw / (float(free_mw - apart_mw) or 1),
    )
