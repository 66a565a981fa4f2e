"""How noise and shadow at homes are judged. The homes themselves belong to the site."""

from typing import Literal

from engine.study.base import Settings


class IsoSettings(Settings):
    """What the interim method fixes. The ground factor runs from 0 (hard) to 1 (porous)."""

    ground_factor: float = 0.5
    receiver_height_m: float = 4.0
    temperature_c: float = 10.0
    humidity_percent: float = 70.0


class HomesSettings(Settings):
    """The limits hold for every home without its own. With a `night_limit_dba` the other noise limit holds by day,
    and turbines run in quieter modes at night.

    Shadow past a limit is met by stopping the turbine, ruled out by the layout, or only reported. A stop is
    needed only while the sun shines, which it does for `sunny_percent` of the time.
    """

    noise_method: Literal["interim", "iso"] = "interim"
    noise_margin_db: float = 0.0
    noise_limit_dba: float = 40.0
    night_limit_dba: float | None = None
    iso: IsoSettings = IsoSettings()
    shadow_rule: Literal["stop", "limit", "report"] = "stop"
    shadow_hours_limit: float = 30.0
    shadow_minutes_limit: float = 30.0
    shadow_reach_m: float = 2000.0
    sunny_percent: float = 50.0
