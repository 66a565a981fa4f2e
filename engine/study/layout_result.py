"""What a layout search found. It holds positions only: every figure is computed from them when shown."""

from typing import Annotated, Literal

from pydantic import Field

from engine.study.base import Name, Settings, Text


class PlacedTurbine(Settings):
    x_m: float = Field(description="Its position to the east, in the site's metres.")
    y_m: float = Field(description="Its position to the north, in the site's metres.")
    type: Name | None = Field(
        default=None, description="The name of its type. Left empty, it is the first on offer."
    )
    hub_height_m: float | None = Field(
        default=None,
        description="The height of its hub in metres. Left empty, it is the type's tallest tower.",
    )


Turbines = Annotated[tuple[PlacedTurbine, ...], Field(max_length=2000)]


class Alternative(Settings):
    """A layout to compare with."""

    role: Literal["scenario", "tolerance", "unrefined", "unlimited"] = Field(
        description="What it is: the best for one scenario or one risk tolerance, the grid's result before "
        "fine-tuning (unrefined), or the best without the limits at homes (unlimited)."
    )
    turbines: Turbines = Field(description="Where its turbines stand.")
    scenario: Name | None = Field(
        default=None, description="The name of the scenario for which it is the best."
    )
    risk_tolerance_millions: float | None = Field(
        default=None,
        description="The risk tolerance for which it is the best, in millions; empty is neutral.",
    )


class LayoutResult(Settings):
    turbines: Turbines = Field(description="Where the turbines stand.")
    convergence: Annotated[tuple[tuple[float, float], ...], Field(max_length=500)] = Field(
        default=(), description="The search's progress, as pairs of seconds and the best value by then."
    )
    seed: int = Field(default=0, description="The seed that the search used.")
    generations: int = Field(default=0, description="The number of rounds that the search ran.")
    seconds: float = Field(default=0.0, description="How long the search took, in seconds.")
    stopped_because: Literal["time", "generations", "converged", "stopped", "scored"] = Field(
        default="stopped",
        description="Why the search ended. A layout that was moved or uploaded is only scored.",
    )
    alternatives: Annotated[tuple[Alternative, ...], Field(max_length=100)] = Field(
        default=(), description="Other layouts to compare it with."
    )
    fingerprint: Text = Field(
        default="", description="A checksum of the inputs, which tells whether they have changed since."
    )

    @property
    def is_the_visitors(self) -> bool:
        """Moved or uploaded, so that no search replaces it unasked."""
        return self.stopped_because == "scored"

    @property
    def knows_financing(self) -> bool:
        """Version 1.0 searched for the value before tax and loan, and its fingerprints have only one part."""
        return ":" in self.fingerprint

    @property
    def is_compared(self) -> bool:
        return any(other.role == "scenario" for other in self.alternatives)
