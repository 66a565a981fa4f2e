"""The project's limits, and the settings of the three turbine-mix questions."""

from typing import Literal

from pydantic import Field

from engine.study.base import Settings


class FleetLimits(Settings):
    """They bind every question."""

    most_turbines: int | None = Field(
        default=None,
        description="The most turbines; empty for no limit. Fewer are built if the land, the budget or the "
        "value calls for it.",
    )
    most_types: int | None = Field(
        default=None,
        description="The most different types; empty for no limit. Fewer types are easier to service.",
    )
    tip_height_m: float | None = Field(
        default=None,
        description="The most metres from the ground to the top of a blade; empty for no limit. A type "
        "gets a lower tower where it has one, or is left out.",
    )
    export_mw: float | None = Field(
        default=None,
        description="The most power that the grid takes, in MW; empty for no limit. More may be built "
        "where that pays: the peaks are then lost.",
    )
    land: Literal["binds", "judges", "none"] = Field(
        default="judges",
        description="Whether the land binds (fleets keep to its room, and the plan is a layout), only "
        "judges a fleet that ignores it, or there is none yet.",
    )


class BudgetSettings(Settings):
    budget_millions: float = Field(
        default=60.0,
        description="All that you can invest, in millions: turbines, installation, roads and cables, grid "
        "and development.",
    )


class EnergyWindow(Settings):
    energy_mwh: float = Field(
        default=100_000.0,
        description="The energy that you want each year. A study stores it in MWh; 1,000 MWh is 1 GWh, "
        "about what 300 homes use.",
    )
    minimum_mwh: float | None = Field(
        default=None,
        description="The least energy a year that counts, since whole turbines seldom hit a target "
        "exactly. Left empty, it is 90% of the target. A study stores it in MWh.",
    )

    @property
    def least_mwh(self) -> float:
        return 0.9 * self.energy_mwh if self.minimum_mwh is None else self.minimum_mwh


class TargetSettings(EnergyWindow):
    pick: Literal["at-least", "balanced", "cheapest", "closest"] = Field(
        default="balanced",
        description="Which fleet is the answer: the cheapest with at least the target, a balance of cost "
        "and closeness, the cheapest with the minimum, or the closest to the target at any cost.",
    )


class DichotomySettings(EnergyWindow):
    steps: int = Field(
        default=8,
        description="The number of steps. Each sets a cap on the cost and looks for a fleet under it, so "
        "more steps squeeze further.",
    )
    split_ratio: float = Field(
        default=0.5,
        description="Where the next cap lies, from 0 to 1, between the highest that held no fleet and the "
        "lowest that held one. 0.5 halves the range, as published.",
    )
