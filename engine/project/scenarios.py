"""The wind scenarios that a study describes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError, require_between
from engine.project.uncertainty import speed_spread_percent
from engine.study.base import once_per_part
from engine.study.layout_wind import ScenarioEntry, ScenarioSettings
from engine.study.model import Study
from engine.study.wind import ENERGY_STEP_MS, RoseSettings, WindSettings, speeds_of
from engine.wakes.scenarios import MOST_SCENARIOS, Scenario, WindTable, mean_speed_ms, require_whole
from engine.wind.climate import Air, Climate, Measured, Speeds
from engine.wind.distribution import SpeedDistribution
from engine.wind.fits import fit_weibull
from engine.wind.intervals import yearly_fits
from engine.wind.rose import Sector, WindRose
from engine.wind.sectors import rose_of_series
from engine.wind.series import WindSeries
from engine.wind.shear import Shear
from engine.wind.weibull import Weibull

# Simpson's rule over a range: its ends and middle, weighted to give the mean over all of it.
_ALONG_A_RANGE = ((0.0, 1 / 6), (0.5, 4 / 6), (1.0, 1 / 6))
# A normal distribution cut at 10, 30, 70 and 90%: each part's mean in standard deviations, stretched by 5% to
# keep the variance. So the worst fifth comes out right to 2%. The two middling parts also turn the rose.
_ALONG_A_BELL = (
    ("Much weaker", -1.836, 0.1, False),
    ("Weaker", -0.903, 0.2, True),
    ("As expected", 0.0, 0.4, False),
    ("Stronger", 0.903, 0.2, True),
    ("Much stronger", 1.836, 0.1, False),
)
_TURN_DEG = 15


@dataclass(frozen=True, eq=False)
class Winds:
    """What a layout is scored in.

    `central_speeds` is the wind whose energy the scenarios are to average, so that a fleet's is the same as on the
    mix pages. They are `smooth` where they are steps on the study's whole uncertainty.
    """

    scenarios: tuple[Scenario, ...]
    air: Air
    central_speeds: Speeds | None
    smooth: bool

    @property
    def mean_speed_ms(self) -> float:
        return mean_speed_ms(self.scenarios, self.central_speeds)


def uses_range(study: Study) -> bool:
    return _settings(study).source == "study" and study.wind.interval.used


def winds_of(study: Study, climate: Callable[[], Climate]) -> Winds:
    settings, scenarios = _settings(study), _scenarios(study)
    if settings.source == "entered":
        return Winds(
            scenarios, Air(settings.height_m, Shear("log", roughness_m=settings.roughness_m)), None, False
        )
    smooth = settings.source == "study"
    return Winds(
        scenarios, climate().air, climate().speeds() if smooth and not uses_range(study) else None, smooth
    )


def _settings(study: Study) -> ScenarioSettings:
    return study.layout.scenarios if study.layout else ScenarioSettings()


def _scenarios(study: Study) -> tuple[Scenario, ...]:
    settings = _settings(study)
    if settings.source == "entered":
        scenarios = tuple(Scenario(entry.name, entry.probability, _wind(entry)) for entry in settings.entered)
    elif settings.source == "years":
        scenarios = tuple(_years(study.wind))
    elif settings.source == "offsets":
        scenarios = tuple(_offsets(study.wind, settings))
    else:
        scenarios = tuple(_range(study.wind) if uses_range(study) else _uncertain(study))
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
    as_given = Scenario("", 1.0, wind.wind_rose(), wind.climate().speeds())
    # Turning a wind that has no directions changes nothing.
    turns = [(o.clockwise_deg, o.probability) for o in settings.direction_offsets] if wind.rose else [(0, 1)]
    require_between(len(turns) * len(settings.speed_offsets), 1, MOST_SCENARIOS, "The number of scenarios")
    for speed in settings.speed_offsets:
        require_between(speed.change_percent, -90, 100, "A speed offset in percent")
        for turn_deg, probability in turns:
            require_between(turn_deg, -360, 360, "A direction offset in degrees")
            changes = [f"speed {speed.change_percent:+g}%"] if speed.change_percent else []
            changes += [f"turned {turn_deg:+g}°"] if turn_deg else []
            yield replace(
                as_given.moved(1 + speed.change_percent / 100, turn_deg),
                name=", ".join(changes).capitalize() or "As measured",
                probability=speed.probability * probability,
            )


@once_per_part
def _last_bell(wind: WindSettings) -> dict[float, tuple[Scenario, ...]]:
    """By spread. Most changes leave the wind alone."""
    return {}


def _uncertain(study: Study) -> tuple[Scenario, ...]:
    known, spread = _last_bell(study.wind), speed_spread_percent(study) / 100
    if (found := known.get(spread)) is None:
        known.clear()
        found = known[spread] = tuple(_along_a_bell(study.wind, spread))
    return found


def _along_a_bell(wind: WindSettings, spread: float) -> Iterator[Scenario]:
    as_given = Scenario("", 1.0, wind.wind_rose(), wind.climate().speeds())
    for name, deviations, share, is_turned in _ALONG_A_BELL:
        turns = (-_TURN_DEG, _TURN_DEG) if is_turned and wind.rose else (0,)
        for turn_deg in turns:
            yield replace(
                as_given.moved(max(1 + deviations * spread, 0.1), turn_deg),
                name=name + (f", turned {turn_deg:+}°" if turn_deg else ""),
                probability=share / len(turns),
            )


def _range(wind: WindSettings) -> Iterator[Scenario]:
    def along(what: str, low: float, high: float) -> list[tuple[float, float]]:
        if low > high:
            raise InputError(f"The {what} range runs from {low:g} down to {high:g}; swap its ends.")
        return (
            [(low + part * (high - low), share) for part, share in _ALONG_A_RANGE]
            if high > low
            else [(low, 1.0)]
        )

    ranges, climate = wind.interval, wind.climate()
    for scale_ms, scale_share in along("scale", ranges.scale_low_ms, ranges.scale_high_ms):
        for shape, shape_share in along("shape", ranges.shape_low, ranges.shape_high):
            yield Scenario(
                f"Scale {scale_ms:.6g} m/s, shape {shape:.6g}",
                scale_share * shape_share,
                wind.changed(scale_ms=scale_ms, shape=shape).wind_rose(),
                climate.speeds(scale_ms, shape),
            )


def _years(wind: WindSettings) -> Iterator[Scenario]:
    """Each year keeps its own rose. One 5% windier than the record is 5% windier than the study's wind."""
    series = wind.record.series() if wind.record else None
    fits = yearly_fits(series) if series else {}
    if wind.record is None or series is None or series.times is None or len(fits) < 2:
        raise InputError(
            "One scenario for each measured year needs a dated wind record of two nearly whole years or more; "
            f"the study's has {len(fits)}. Upload one on the Wind page, or make the scenarios from offsets."
        )
    whole = fit_weibull(speeds_of(wind.record))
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
        own = Measured(SpeedDistribution.of_readings(series.speeds_ms[rows]).coarsened(ENERGY_STEP_MS), fit)
        yield Scenario(name, 1 / len(fits), year.wind_rose(), Climate(year.weibull(), Air(), own).speeds())
