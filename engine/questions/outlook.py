"""What a plan earns its owners, and how surely. Every page takes these figures from here."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

from engine.finance.appraisal import Appraisal
from engine.finance.financing import Accounts, Financing
from engine.finance.risk import Risk
from engine.finance.uncertainty import TYPICAL_SENSITIVITY, Uncertainty, UncertaintyComponent
from engine.layout.evaluation import Evaluation
from engine.project.market import Selling
from engine.project.model import Project
from engine.project.uncertainty import after_measuring, as_entered, money_components, usual_components
from engine.questions.plan import Plan
from engine.study.model import Study

# The energy is worked out at wind speeds this share apart, from a fifth of the study's to twice it.
SPEED_STEP = 0.05
_STEPS_DOWN, _STEPS_UP = 16, 20
_P90_DEVIATIONS = NormalDist().inv_cdf(0.9)


@dataclass(frozen=True, eq=False)
class Outlook:
    """Energies are those of year 1, before ageing."""

    study: Study
    plan: Plan

    @cached_property
    def appraisal(self) -> Appraisal:
        plan, financing = self.plan, Project(self.study).financing
        return Appraisal(plan.energy_mwh, plan.rating_mw, plan.investment_millions, plan.economics, financing)

    @property
    def life_years(self) -> int:
        return self.plan.economics.life_years

    @property
    def has_own_wind(self) -> bool:
        """Whether the plan is a layout whose scenarios owe nothing to the study's wind."""
        return bool(self.plan.layout) and "wind" in Project(self.study).own_parts

    @cached_property
    def selling(self) -> Selling:
        return Project(self.study).selling

    @property
    def quoted_share(self) -> float:
        """Of the plan's turbines, those whose price is a quote."""
        quoted = {
            entry.name for entry in self.study.catalogue.turbines if entry.purchase_cost_millions is not None
        }
        return sum(count for name, count in self.plan.fleet.items() if name in quoted) / (
            self.plan.turbines or 1
        )

    @cached_property
    def usual_components(self) -> tuple[UncertaintyComponent, ...]:
        of_money = money_components(self.study, self.selling, self.plan.economics, self.quoted_share)
        return (*self._usual_of_energy(), *of_money)

    def _usual_of_energy(self) -> tuple[UncertaintyComponent, ...]:
        usual = usual_components(self.study, self.plan.hub_height_m, self.plan.wake_loss)
        if not (self.has_own_wind and self.plan.layout):
            return usual
        scored = self.plan.layout.evaluation
        spread = math.sqrt((scored.scenario_energy_mwh - scored.energy_mwh) ** 2 @ scored.probabilities)
        percent = 100 * spread / (scored.energy_mwh * abs(self._sensitivity)) if spread > 1e-6 else 0.0
        own = {"source": percent, "long_term": 0.0, "height": 0.0}
        reason = "The spread of the layout's own scenarios stands for the first three."
        return tuple(replace(d, percent=own[d.key], reason=reason) if d.key in own else d for d in usual)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        return self._along_the_curve(as_entered(self.study, self.usual_components, self._sensitivity))

    def _along_the_curve(self, known: Uncertainty) -> Uncertainty:
        """With the mean slope down to the P90 wind, since a windy site's energy falls faster than it rises."""
        plan = self.plan
        if not (self.study.uncertainty.follows_power_curve and plan.follows_wind and plan.energy_mwh):
            return known
        if self.has_own_wind:
            # Its scenarios' spread is one of energy already.
            return known
        drop = _P90_DEVIATIONS * known.speed_percent(self.life_years) / 100
        drop = min(max(drop, SPEED_STEP), _STEPS_DOWN * SPEED_STEP)
        return replace(known, sensitivity=(1 - plan.energy_in(1 - drop) / plan.energy_mwh) / drop)

    def exceedance_energy_mwh(self, chance: float, years: int | None = None) -> float:
        """The mean over so many years, or the whole life, that is reached with this chance: P90 for 0.9."""
        return self.plan.energy_mwh * self.uncertainty.exceedance_share(chance, years or self.life_years)

    def accounts_at(self, chance: float, years: int | None = None) -> Accounts:
        return self.appraisal.with_energy(self.exceedance_energy_mwh(chance, years))

    @cached_property
    def chance_of_loss(self) -> float:
        return self.chance_of_loss_with(self.uncertainty)

    def chance_of_loss_with(self, uncertainty: Uncertainty) -> float:
        """That the owners get less than the return that they ask."""
        return Risk(self.appraisal, uncertainty).chance_below(0.0)

    def chance_below(self, value_millions: float) -> float:
        """That the owners' value falls short of this. A layout's own scenarios are counted instead, as in its paper."""
        if scored := self._by_own_scenarios:
            return min(
                1.0, float(scored.probabilities[scored.scenario_value_millions < value_millions].sum())
            )
        return Risk(self.appraisal, self.uncertainty).chance_below(value_millions)

    def chance_below_before_financing(self, npv_millions: float) -> float:
        """The same for the NPV before tax and loan."""
        if scored := self._by_own_scenarios:
            return min(1.0, float(scored.probabilities[scored.scenario_npv_millions < npv_millions].sum()))
        unfinanced = replace(self.appraisal, financing=Financing(self.plan.economics.discount_rate))
        return Risk(unfinanced, self.uncertainty).chance_below(npv_millions)

    @property
    def _by_own_scenarios(self) -> Evaluation | None:
        found = self.plan.layout
        return found.evaluation if found and found.study.at("layout.scenarios.source") != "study" else None

    @cached_property
    def after_measuring(self) -> Uncertainty:
        return self._along_the_curve(after_measuring(self.uncertainty))

    @property
    def measured(self) -> Uncertainty | None:
        """After a year of measurement, where that would tell anything."""
        now, then = self.uncertainty, self.after_measuring
        return then if then.percent(self.life_years) < now.percent(self.life_years) - 0.05 else None

    @cached_property
    def break_even_speed_ratio(self) -> float | None:
        """The wind, over the one assumed, at which the owners' NPV is zero; None if no credible wind gives that."""
        wanted = self._break_even_share
        if wanted is None or not self.plan.follows_wind:
            return None
        way, steps = (-1, _STEPS_DOWN) if wanted < 1 else (1, _STEPS_UP)
        for step in range(0, way * steps, way):
            here, there = self._share_at(step), self._share_at(step + way)
            if way * (there - wanted) >= 0 and there != here:
                return 1 + SPEED_STEP * (step + way * (wanted - here) / (there - here))
        return None

    @property
    def break_even_speed_ms(self) -> float | None:
        """A mean speed at the height of the study's wind."""
        ratio = self.break_even_speed_ratio
        return (
            None if ratio is None or self.has_own_wind else ratio * Project(self.study).climate.mean_speed_ms
        )

    @property
    def _break_even_share(self) -> float | None:
        needed = self.appraisal.break_even_energy_mwh
        return None if needed is None or not self.plan.energy_mwh else needed / self.plan.energy_mwh

    @cached_property
    def _sensitivity(self) -> float:
        if not (self.plan.follows_wind and self.plan.energy_mwh):
            return TYPICAL_SENSITIVITY
        return (self._share_at(1) - self._share_at(-1)) / (2 * SPEED_STEP)

    def _share_at(self, step: int) -> float:
        return self.plan.energy_in(1 + SPEED_STEP * step) / self.plan.energy_mwh if step else 1.0
