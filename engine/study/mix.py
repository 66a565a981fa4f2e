"""The project's limits, and the settings of the three turbine-mix questions."""

from typing import Literal

from engine.study.base import Settings


class FleetLimits(Settings):
    """They bind every question. `land` says what the site is to a fleet.

    binds: fleets keep to the room on it, and the plan is a layout. judges: fleets ignore it, and are then judged
    against it. none: there is no land yet, and the plan is a fleet.
    """

    most_turbines: int | None = None
    most_types: int | None = None
    tip_height_m: float | None = None
    export_mw: float | None = None
    land: Literal["binds", "judges", "none"] = "judges"


class BudgetSettings(Settings):
    budget_millions: float = 60.0


class EnergyWindow(Settings):
    """Without a minimum, 90% of the target is the least that counts."""

    energy_mwh: float = 100_000.0
    minimum_mwh: float | None = None

    @property
    def least_mwh(self) -> float:
        return 0.9 * self.energy_mwh if self.minimum_mwh is None else self.minimum_mwh


class TargetSettings(EnergyWindow):
    pick: Literal["at-least", "balanced", "cheapest", "closest"] = "balanced"


class DichotomySettings(EnergyWindow):
    steps: int = 8
    split_ratio: float = 0.5
