"""The wind scenarios that a study describes."""

from collections.abc import Iterator

import numpy as np

from engine.answers.layout.inputs import settings_of
from engine.errors import InputError, require_between
from engine.study.layout_wind import ScenarioEntry, ScenarioSettings
from engine.study.model import Study
from engine.study.wind import RoseSettings, WindSettings
from engine.wakes.scenarios import MOST_SCENARIOS, Scenario, WindTable, require_whole
from engine.wind.distribution import SpeedDistribution
from engine.wind.fits import fit_weibull
from engine.wind.intervals import yearly_fits
from engine.wind.rose import Sector, WindRose
from engine.wind.sectors import rose_of_series
from engine.wind.series import WindSeries
from engine.wind.weibull import Weibull


def build_scenarios(study: Study) -> tuple[Scenario, ...]:
    settings = settings_of(study).scenarios
    if settings.source == "entered":
        scenarios = tuple(Scenario(entry.name, entry.probability, _wind(entry)) for entry in settings.entered)
    else:
        scenarios = tuple(
            _years(study.wind) if settings.source == "years" else _offsets(study.wind, settings)
        )
    require_between(len(scenarios), 1, MOST_SCENARIOS, "The number of scenarios")
    names = [scenario.name for scenario in scenarios]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"There are two scenarios “{name}”; change or remove one.")
    return scenarios


def _wind(entry: ScenarioEntry) -> WindRose | WindTable:
    try:
        if entry.table and not entry.rose:
            table = entry.table
            if any(len(row) != len(table.speeds_ms) for row in table.probability):
                raise InputError("Each row of a wind table needs one probability for each speed.")
            return WindTable(*map(np.array, (table.directions_deg, table.speeds_ms, table.probability)))
        if entry.table or not entry.rose:
            raise InputError("Give it either a wind rose or a table.")
        frequencies = [sector.frequency for sector in entry.rose.sectors]
        if not any(frequencies) or min(frequencies) < 0:
            raise InputError("Its rose needs wind from some direction, and no frequency below zero.")
        sectors = tuple(
            Sector(s.direction_deg, s.frequency / sum(frequencies), Weibull(s.scale_ms, s.shape))
            for s in entry.rose.sectors
            if s.frequency
        )
        return WindRose(sectors, entry.rose.sector_width_deg)
    except InputError as error:
        raise InputError(f"Scenario “{entry.name}”: {error}") from None


def _offsets(wind: WindSettings, settings: ScenarioSettings) -> Iterator[Scenario]:
    for what, offsets in (("speed", settings.speed_offsets), ("direction", settings.direction_offsets)):
        require_whole([offset.probability for offset in offsets], f"the {what} offsets")
    rose = wind.wind_rose()
    # Turning a wind that has no directions changes nothing.
    turns = [(o.clockwise_deg, o.probability) for o in settings.direction_offsets] if wind.rose else [(0, 1)]
    require_between(len(turns) * len(settings.speed_offsets), 1, MOST_SCENARIOS, "The number of scenarios")
    for speed in settings.speed_offsets:
        require_between(speed.change_percent, -90, 100, "A speed offset in percent")
        for turn_deg, probability in turns:
            require_between(turn_deg, -360, 360, "A direction offset in degrees")
            changes = [f"speed {speed.change_percent:+g}%"] if speed.change_percent else []
            changes += [f"turned {turn_deg:+g}°"] if turn_deg else []
            yield Scenario(
                ", ".join(changes).capitalize() or "As measured",
                speed.probability * probability,
                rose.scaled(1 + speed.change_percent / 100).turned(turn_deg),
            )


def _years(wind: WindSettings) -> Iterator[Scenario]:
    """Each year keeps its own rose, and stands to the study's wind as it does to the whole record."""
    series = wind.record.series() if wind.record else None
    fits = yearly_fits(series) if series else {}
    if series is None or series.times is None or len(fits) < 2:
        raise InputError(
            "One scenario for each measured year needs a dated wind record of two nearly whole years or more; "
            f"the study's has {len(fits)}. Upload one on the Wind page, or make the scenarios from offsets."
        )
    whole = fit_weibull(SpeedDistribution.of_readings(series.speeds_ms))
    for name, fit in fits.items():
        # A year's name begins with its first month, or is the calendar year.
        first = np.datetime64(name[:7], "M")
        rows = (series.times >= first) & (series.times < first + np.timedelta64(12, "M"))
        directions = None if series.directions_deg is None else series.directions_deg[rows]
        rose = rose_of_series(WindSeries(series.speeds_ms[rows], directions_deg=directions))
        year = wind.changed(
            scale_ms=fit.scale_ms * wind.scale_ms / whole.scale_ms,
            shape=fit.shape * wind.shape / whole.shape,
            calm_share=max(0.0, fit.calm_share + wind.calm_share - whole.calm_share),
            rose=RoseSettings.of(rose, fit.shape) if rose else wind.rose,
        )
        yield Scenario(name, 1 / len(fits), year.wind_rose())
