"""How noise and shadow at homes are judged. The homes themselves belong to the site."""

from typing import Literal

from pydantic import Field

from engine.study.base import Settings


class IsoSettings(Settings):
    """What the interim method fixes."""

    ground_factor: float = Field(
        default=0.5,
        description="How much sound the ground takes up: 0 is hard, 1 porous. Above 0.5, noise is apt to "
        "be understated.",
    )
    receiver_height_m: float = Field(
        default=4.0,
        description="The height at which noise is heard, in metres. Below 4 m, it is apt to be understated.",
    )
    temperature_c: float = Field(
        default=10.0, description="The air's temperature in °C. Sound carries well at 10 °C."
    )
    humidity_percent: float = Field(
        default=70.0, description="The air's relative humidity in percent. Sound carries well at 70%."
    )


class HomesSettings(Settings):
    """The limits hold for every home without its own."""

    noise_method: Literal["interim", "iso"] = Field(
        default="interim",
        description="The interim method is ISO 9613-2 for tall sources: it allows nothing for soft ground, "
        "so it is louder than the standard's general method.",
    )
    noise_margin_db: float = Field(
        default=0.0,
        description="A margin in dB that is added to every level, for what is uncertain. Permit studies "
        "often add about 2 dB.",
    )
    noise_limit_dba: float = Field(
        default=40.0,
        description="The most noise outside any home without a limit of its own, from all turbines "
        "together, in dB(A). It holds at night too, unless the night has a limit. Look up your own rules.",
    )
    night_limit_dba: float | None = Field(
        default=None,
        description="The noise limit from 22:00 to 06:00, in dB(A): say 40, with 45 by day. Turbines then "
        "run in a quieter mode where they must, which costs energy but makes room.",
    )
    iso: IsoSettings = Field(
        default=IsoSettings(), description="The ground and the air, for the standard's general method."
    )
    shadow_rule: Literal["stop", "limit", "report"] = Field(
        default="stop",
        description="Where shadow would pass a limit, the turbine can stop, be kept away, or only be "
        "reported. In practice it stops for those minutes, and the energy is counted as lost.",
    )
    shadow_hours_limit: float = Field(
        default=30.0,
        description="The most shadow flicker at a home, in hours a year, as if the sun always shone. "
        "Limits on real hours are lower.",
    )
    shadow_minutes_limit: float = Field(
        default=30.0, description="The most shadow flicker at a home on its worst day, in minutes."
    )
    shadow_reach_m: float = Field(
        default=2000.0,
        description="A shadow counts in full up to this many metres from its turbine, and not at all beyond.",
    )
    sunny_percent: float = Field(
        default=50.0,
        description="The percentage of daytime with sunshine, since a turbine stops for shadow only then. "
        "50 is a guess; 100 gives the most that it can lose.",
    )
