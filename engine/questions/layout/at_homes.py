"""Any layout as its neighbours would hear and see it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from engine.errors import InputError
from engine.homes.contours import noise_contours, shadow_contours
from engine.homes.receptors import Assessment, Receptors
from engine.homes.sources import assumed_sound_power_dba, is_sound_assumed
from engine.layout.evaluation import Evaluation, evaluate
from engine.layout.home_rules import check_at
from engine.layout.night import Night
from engine.layout.problem import Problem
from engine.layout.rules import Layout
from engine.project.homes import build_receptors, sources_of
from engine.project.site import homes_of, standing_of
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.layout.inputs import settings_of
from engine.site.land import Land
from engine.study.homes import HomesSettings
from engine.study.layout_site import SiteSettings, StandingTurbine
from engine.study.model import Study
from engine.turbines.modes import STOPPED_DB
from engine.units import Ints
from engine.wording import counted, listed

NO_HOMES = "The study has no homes. Add them on the Site page: from the map, from a file or by a click."


@dataclass(frozen=True, eq=False)
class AtHomes:
    """`land` is None for a layout that came without one. `guesses` says what was assumed of the turbines.

    Where it is not `scored`, each turbine's energy is taken to go with its rotor's area.
    """

    settings: HomesSettings
    check: Assessment
    land: Land | None
    guesses: tuple[str, ...]
    scored: Evaluation | None = None
    given_names: tuple[str, ...] = ()

    @property
    def receptors(self) -> Receptors:
        return self.check.receptors

    @property
    def turbine_names(self) -> tuple[str, ...]:
        given = self.given_names or ("",) * len(self.check.sources)
        return tuple(name or f"T{number}" for number, name in enumerate(given, start=1))

    @property
    def night(self) -> Night | None:
        return self.scored.night if self.scored else None

    @cached_property
    def at_night(self) -> Assessment:
        """In the night's modes, against the night's limits."""
        if self.night is None:
            return self.check
        return self.receptors.at_night.check(self.check.sources.quieter(self.night.quieter_db))

    @cached_property
    def worst_first(self) -> Ints:
        """Homes over their noise limit, then those over a limit on shadow, then the rest by their noise."""
        check = self.check
        shaded = check.shadow.over * check.shadow.hours if check.shadow else np.zeros(len(self.receptors))
        excess_db = np.maximum(
            *(each.noise_dba - each.receptors.noise_limit_dba for each in (check, self.at_night))
        )
        return np.lexsort((-excess_db, -shaded * ~check.too_loud, ~check.too_loud))

    @cached_property
    def noise_lines(self) -> dict[float, BaseGeometry]:
        """By dB(A): the usual limit, and 5 dB to either side."""
        near, limit_dba = self.receptors, self.settings.noise_limit_dba
        levels_dba = (limit_dba + 5, limit_dba, limit_dba - 5)
        return noise_contours(near.propagation, self.check.sources, near.standing, levels_dba)

    @cached_property
    def shadow_lines(self) -> dict[float, BaseGeometry]:
        """By hours a year: the usual limit, and a third of it."""
        near, limit_hours = self.receptors, self.settings.shadow_hours_limit
        if near.place is None:
            return {}
        levels_hours = (limit_hours, round(limit_hours / 3))
        return shadow_contours(
            near.place, self.check.sources, near.standing, near.shadow_reach_m, levels_hours, near.elevation
        )

    def as_json(self) -> list[dict[str, Any]]:
        """In the order in which the homes were entered."""
        near, check, shadow = self.receptors, self.check, self.check.shadow
        unknown = np.full(len(near), None)
        columns: dict[str, Any] = {
            "name": np.array(near.names, dtype=object),
            "x_m": near.x_m,
            "y_m": near.y_m,
            "noise_dba": check.noise_dba,
            "shadow_hours_per_year": shadow.hours if shadow else unknown,
            "shadow_minutes_worst_day": shadow.worst_day_minutes.astype(int) if shadow else unknown,
            "nearest_turbine_m": check.nearest_turbine_m,
            "noise_limit_dba": near.noise_limit_dba,
            "shadow_hours_limit": near.shadow_hours_limit,
            "shadow_minutes_limit": near.shadow_minutes_limit,
            "night_noise_dba": self.at_night.noise_dba,
            "night_limit_dba": self.at_night.receptors.noise_limit_dba,
            "over_noise_limit": check.too_loud,
            "over_shadow_limit": shadow.over if shadow else unknown,
        }
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def night_json(self) -> dict[str, Any]:
        quieter_db = self.night.quieter_db.tolist() if self.night else [0.0] * len(self.check.sources)
        return {
            "night_loss_mwh": self.scored.night_loss_mwh if self.scored else 0.0,
            "night_modes_db": [None if each == STOPPED_DB else each for each in quieter_db],
            "night_gap": self.night.gap if self.night else 0.0,
        }

    @property
    def types_with_assumed_modes(self) -> list[str]:
        """Of the turbines that run quieter at night."""
        if not (self.scored and self.night):
            return []
        is_lowered = (self.night.quieter_db > 0) & (self.night.quieter_db < STOPPED_DB)
        kinds = (
            self.scored.problem.types[index] for index in np.unique(self.scored.layout.type_index[is_lowered])
        )
        return [kind.name for kind in kinds if not kind.stated_modes]

    @property
    def stop_share(self) -> float:
        """Of the layout's energy."""
        scored = self.scored
        weights = (
            scored.waked_mwh @ scored.probabilities if scored else self.check.sources.rotor_diameter_m**2
        )
        return float(self.check.stop_shares @ weights / (weights.sum() or 1))


def of_answer(found: LayoutAnswer) -> AtHomes | None:
    """None for a study without homes."""
    if not homes_of(settings_of(found.study).site):
        return None
    return of_layout(found.study, found.problem, found.evaluation.layout, found.evaluation)


def of_layout(study: Study, problem: Problem, layout: Layout, scored: Evaluation | None = None) -> AtHomes:
    settings = settings_of(study)
    receptors = _receptors(settings.site, settings.homes)
    built = [problem.types[index] for index in np.unique(layout.type_index)]
    levels = [
        f"{assumed_sound_power_dba(kind.rated_power_mw):g} dB(A) for {kind.name}"
        for kind in built
        if is_sound_assumed(kind)
    ]
    guesses = [f"a sound power of {listed(levels)}"] if levels else []
    guesses += _unstated(standing_of(settings.site), "standing turbine")
    if scored is None and receptors.night_limit_dba is not None:
        scored = evaluate(problem, layout)
    return AtHomes(
        settings.homes, check_at(receptors, problem.types, layout), problem.land, tuple(guesses), scored
    )


def of_proposal(site: SiteSettings, turbines: Sequence[StandingTurbine], settings: HomesSettings) -> AtHomes:
    """For turbines that are known only by their size and sound power, and so have no modes for the night."""
    receptors = _receptors(site, settings).at_night
    settings = settings.changed(
        noise_limit_dba=min(settings.noise_limit_dba, settings.night_limit_dba or math.inf)
    )
    guesses = (*_unstated(turbines, "turbine"), *_unstated(standing_of(site), "standing turbine"))
    names = tuple(each.name for each in turbines)
    # Some files give every turbine one name.
    names = names if len(set(names)) == len(names) else ()
    return AtHomes(
        settings, receptors.check(sources_of(turbines, "turbine")), None, guesses, given_names=names
    )


def _receptors(site: SiteSettings, settings: HomesSettings) -> Receptors:
    receptors = build_receptors(site, settings)
    if receptors is None:
        raise InputError(NO_HOMES)
    return receptors


def _unstated(turbines: Sequence[StandingTurbine], noun: str) -> list[str]:
    facts = {"sound_power_dba": "sound power", "rotor_diameter_m": "rotor", "hub_height_m": "hub height"}
    counts = {words: sum(each.at(field) is None for each in turbines) for field, words in facts.items()}
    counts["sound power"] = sum(
        each.sound_power_dba is None and not each.sound_octaves_dba for each in turbines
    )
    return [f"the {words} of {counted(count, noun)}" for words, count in counts.items() if count]
