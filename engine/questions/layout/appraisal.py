"""The stored layout under the study's present inputs, beside the layouts that it is compared with."""

from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

from engine.errors import InputError, WindplanError
from engine.layout import evaluation as scored
from engine.layout.evaluation import Evaluation, MutualLosses
from engine.layout.feasibility import budget_faults, faults, fleet_faults, siting_faults
from engine.layout.placement import Placement
from engine.layout.problem import Problem
from engine.layout.regular import regular_layout
from engine.layout.rules import Layout
from engine.project.limits import stated_budget_millions
from engine.questions.layout.inputs import is_current, settings_of
from engine.questions.layout.problem import placement_of, scoring_problem, to_layout
from engine.questions.layout.wording import CRITERION_LABELS, attitude
from engine.site.land import MOST_TURBINES
from engine.study.base import once_per_part, token_of
from engine.study.catalogue import TurbineEntry
from engine.study.layout import LayoutSettings
from engine.study.layout_result import Alternative, LayoutResult
from engine.study.model import Study
from engine.study.wind import WindSettings
from engine.wakes.models import WakeModel
from engine.wording import Caution


@dataclass(frozen=True)
class Compared:
    label: str
    role: Literal["chosen", "scenario", "regular", "start", "unrefined", "tolerance"]
    evaluation: Evaluation
    risk_tolerance_millions: float | None = None


@dataclass(frozen=True)
class GainCheck:
    """The gain over another layout, in the criterion's unit, under the wake model in use and another."""

    baseline: Compared
    gain: float
    other_model: WakeModel
    other_gain: float


@dataclass(frozen=True, eq=False)
class LayoutAnswer:
    """What is compared is scored when first asked for.

    Where a fault in an unused input stops a search, `hindrance` says why, and `study` is reduced to what scoring needs.
    """

    study: Study
    problem: Problem
    result: LayoutResult
    evaluation: Evaluation
    known: dict[Hashable, Any]
    hindrance: str = ""

    @cached_property
    def is_current(self) -> bool:
        return not self.hindrance and is_current(self.study)

    @property
    def placement(self) -> Placement:
        return placement_of(self.problem, settings_of(self.study))

    @cached_property
    def unlimited(self) -> Evaluation | None:
        """The best layout found without the limits at homes, and scored without stops."""
        stored = self._stored("unlimited")
        if not stored:
            return None
        return scored.evaluate(self.problem.without_homes(), to_layout(self.problem, stored[0].turbines))

    @cached_property
    def mutual_losses(self) -> MutualLosses | None:
        return scored.mutual_losses(self.problem, self.evaluation)

    @property
    def currency(self) -> str:
        return self.study.currency

    @property
    def least_npv_millions(self) -> float:
        return settings_of(self.study).economics.least_npv_millions

    @property
    def criterion_label(self) -> str:
        kind = self.problem.criterion.kind
        return f"{CRITERION_LABELS[kind]}, {'GWh' if kind == 'energy' else f'{self.currency} million'}"

    @property
    def criterion_scale(self) -> float:
        """A value of the criterion, over this, is in the unit of `criterion_label`."""
        return 1000 if self.problem.criterion.kind == "energy" else 1

    @cached_property
    def faults(self) -> list[Caution]:
        problem, layout = self.problem, self.evaluation.layout
        if "faults" not in self.known:
            self.known["faults"] = siting_faults(problem, layout)
        return [
            *self.known["faults"],
            *fleet_faults(problem, layout),
            *budget_faults(self.evaluation.investment.total_millions, problem.investment_limit_millions),
        ]

    def energy_in(self, speed_ratio: float) -> float:
        """In a wind that many times as fast."""
        if speed_ratio not in self.known:
            other = self.problem.in_other_wind(speed_ratio)
            self.known[speed_ratio] = scored.evaluate(
                other, self.evaluation.layout, night=self.evaluation.night
            ).energy_mwh
        return float(self.known[speed_ratio])

    @property
    def budget_millions(self) -> float | None:
        return stated_budget_millions(self.study)

    @property
    def over_budget_millions(self) -> float:
        budget = self.budget_millions
        over = 0.0 if budget is None else self.evaluation.investment.total_millions - budget
        return over if over > 1e-9 else 0.0

    @property
    def fleet(self) -> dict[str, int]:
        return dict(
            Counter(
                self.problem.types[index].name for index in self.evaluation.layout.type_index
            ).most_common()
        )

    @cached_property
    def start_faults(self) -> list[Caution]:
        """The rules that the search's start layout breaks."""
        return [] if self._start is None else faults(self.problem, self._start)

    @cached_property
    def _start(self) -> Layout | None:
        start = settings_of(self.study).start
        was_searched = not self.result.is_the_visitors and self.is_current
        return to_layout(self.problem, start) if start and was_searched else None

    @cached_property
    def key_table(self) -> tuple[Compared, ...]:
        """The chosen layout, the baselines, and each scenario's own best."""
        label = "Your layout" if self.result.is_the_visitors else "Chosen layout"
        others = [
            Compared(f"Best for {o.scenario}", "scenario", self._scored(o)) for o in self._stored("scenario")
        ]
        return (Compared(label, "chosen", self.evaluation), *self._baselines, *others)

    @cached_property
    def sweep(self) -> tuple[Compared, ...]:
        """From the most averse investor to the most seeking."""
        return tuple(
            Compared(
                attitude(o.risk_tolerance_millions), "tolerance", self._scored(o), o.risk_tolerance_millions
            )
            for o in self._stored("tolerance")
        )

    @cached_property
    def gain_checks(self) -> tuple[GainCheck, ...]:
        other = replace(self.problem, wake=self.problem.wake.second_opinion())
        chosen = scored.evaluate(other, self.evaluation.layout).value
        return tuple(
            GainCheck(
                baseline,
                self.evaluation.value - baseline.evaluation.value,
                other.wake,
                chosen - scored.evaluate(other, baseline.evaluation.layout).value,
            )
            for baseline in self._baselines
        )

    @cached_property
    def _baselines(self) -> tuple[Compared, ...]:
        problem = self.problem
        found = [
            Compared("Best on the cells", "unrefined", self._scored(o)) for o in self._stored("unrefined")
        ]
        if self._start is not None:
            label = "Start layout (breaks a rule)" if self.start_faults else "Start layout"
            found.append(Compared(label, "start", scored.evaluate(problem, self._start)))
        if regular := regular_layout(problem, self.evaluation.layout, on_cells=self.placement == "grid"):
            found.append(Compared("Regular grid", "regular", scored.evaluate(problem, regular)))
        return tuple(found)

    def _stored(self, role: str) -> list[Alternative]:
        """Nothing once the inputs have changed: a layout is then no longer the best for what its label says."""
        return [other for other in self.result.alternatives if other.role == role and self.is_current]

    def _scored(self, other: Alternative) -> Evaluation:
        return scored.evaluate(self.problem, to_layout(self.problem, other.turbines))


def answer(study: Study) -> LayoutAnswer:
    settings = settings_of(study)
    if settings.result is None:
        raise InputError("The study holds no layout yet. Search for one first.")
    try:
        return _answer(study, settings.result)
    except WindplanError as error:
        with suppress(WindplanError):
            return replace(
                _answer(_for_stored_alone(study, settings.result), settings.result), hindrance=str(error)
            )
        raise


def _answer(study: Study, result: LayoutResult) -> LayoutAnswer:
    others = (settings_of(study).start, *(other.turbines for other in result.alternatives))
    problem = scoring_problem(study, result.turbines, *others)
    layout, known = to_layout(problem, result.turbines), _physics(study)
    if "energy" not in known:
        found = scored.evaluate(problem, layout)
        known["energy"] = (
            found.gross_mwh,
            found.waked_mwh,
            found.stop_shares,
            found.curtailed_shares,
            found.night,
        )
    return LayoutAnswer(study, problem, result, scored.priced(problem, layout, *known["energy"]), known)


def _for_stored_alone(study: Study, result: LayoutResult) -> Study:
    """Without the types and settings that only a search needs. The limits stay."""
    settings, usual = settings_of(study), LayoutSettings()
    names = dict.fromkeys(turbine.type for turbine in result.turbines if turbine.type)
    known = {entry.name: entry for entry in sorted(study.catalogue.turbines, key=lambda entry: entry.chosen)}
    own = [each for each in settings.turbines.own if each.turbine.name in names]
    is_own = len(own) == len(names) and (
        settings.turbines.source == "own" or not names.keys() <= known.keys()
    )
    if not is_own:
        entries = [known.get(name, TurbineEntry(name=name)).changed(chosen=True) for name in names]
        study = study.changed_at("catalogue.turbines", entries)
    return study.changed(
        layout=settings.changed(
            turbines=settings.turbines.changed(source="own" if is_own else "catalogue", own=own, fleet=()),
            criterion=settings.criterion.changed(scenario=None),
            search=usual.search.changed(placement=settings.search.placement),
            start=(),
            most_turbines=settings.most_turbines
            if 1 <= settings.most_turbines <= MOST_TURBINES
            else MOST_TURBINES,
            rows=usual.rows,
            result=result.changed(alternatives=()),
        )
    )


@once_per_part
def _known_in(wind: WindSettings) -> Callable[[Hashable], dict[Hashable, Any]]:
    return lru_cache(maxsize=16)(lambda layout: {})


def _physics(study: Study) -> dict[Hashable, Any]:
    """What is known of the stored layout whatever the money, so that most what-ifs compute no wakes."""
    settings = settings_of(study)
    rules = ("turbines", "scenarios", "wake", "spacing_diameters", "losses_percent", "hours_per_year")
    parts = [
        settings.at(name) for name in (*rules, "homes", "rows", "result.turbines", "economics.life_years")
    ]
    if study.market.stop_below_zero:
        parts.append(token_of(study.market))
    return _known_in(study.wind)(
        (
            *parts,
            token_of(settings.site),
            study.catalogue.turbines,
            study.losses,
            study.uncertainty,
            study.limits,
        )
    )


def evaluate(study: Study) -> Evaluation:
    """The stored layout, unmoved, under the study as it is now."""
    return answer(study).evaluation
