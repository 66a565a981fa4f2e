"""A fetched wind's origin, in words."""

from engine.services.atlas import landscape_with
from engine.study.wind import WindSettings

CREDIT = "Credit"


def wind_credit(wind: WindSettings) -> str:
    """Empty for a wind that was not fetched."""
    return dict(wind.upload.facts).get(CREDIT, "") if wind.upload else ""


def both_means(wind: WindSettings) -> str:
    """Before any hills, or adjustment by hand; empty for a wind that was not fetched."""
    if not (wind.fetch and (measured := wind.climate().measured)):
        return ""
    other = wind.second_opinion
    second = f", and {other.mean_speed_ms:.2f} m/s by {other.source}" if other else ""
    mean = f"The mean wind at 100 m over flat ground is {measured.distribution.mean_speed_ms:.2f} m/s"
    return f"{mean} by {wind.source}{second}. {level_words(wind)}".strip()


def level_words(wind: WindSettings) -> str:
    """What was made of the atlas's speeds; empty for any other wind."""
    fetch = wind.fetch
    if not fetch or fetch.source != "atlas" or fetch.roughness_m is None:
        return ""
    words = f"The atlas's wind is that for {landscape_with(fetch.roughness_m).words}"
    if fetch.level in (None, 1):
        return f"{words}."
    return f"{words}, less {1 - fetch.level:.0%}: it reads high against real farms."
