"""What a layout search found. It holds positions only: every figure is computed from them when shown."""

from typing import Annotated, Literal

from pydantic import Field

from engine.study.base import Name, Settings, Text


class PlacedTurbine(Settings):
    """In the site's metres. The type defaults to the first on offer, the height to its tallest tower."""

    x_m: float
    y_m: float
    type: Name | None = None
    hub_height_m: float | None = None


Turbines = Annotated[tuple[PlacedTurbine, ...], Field(max_length=2000)]


class Alternative(Settings):
    """A layout to compare with: the best for one scenario (by name) or for one risk tolerance (None is
    neutral), the grid result that free placement started from, or the best without the limits at homes.
    """

    role: Literal["scenario", "tolerance", "unrefined", "unlimited"]
    turbines: Turbines
    scenario: Name | None = None
    risk_tolerance_millions: float | None = None


class LayoutResult(Settings):
    """`convergence` holds (seconds, the criterion's best value); `fingerprint` stands for the inputs.

    "scored" means that the start layout was taken as it is.
    """

    turbines: Turbines
    convergence: Annotated[tuple[tuple[float, float], ...], Field(max_length=500)] = ()
    seed: int = 0
    generations: int = 0
    seconds: float = 0.0
    stopped_because: Literal["time", "generations", "converged", "stopped", "scored"] = "stopped"
    alternatives: Annotated[tuple[Alternative, ...], Field(max_length=100)] = ()
    fingerprint: Text = ""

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
