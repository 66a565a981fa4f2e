"""A turbine type."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from engine.errors import InputError, require_positive
from engine.turbines.curve import PowerCurve
from engine.turbines.modes import Mode, night_modes
from engine.turbines.rotor import Rotor
from engine.turbines.wind_class import WindClass, estimated_class
from engine.units import BETZ_LIMIT

# No commercial turbine stops below this speed, so a table that ends sooner is cut short.
LEAST_CUT_OUT_MS = 18.0
# A curve's peak over its rating. Makers' curves pass it by a few percent, and stall-regulated ones by more.
USUAL_PEAK_SHARES = (0.9, 1.1)
MOST_PEAK_SHARE = 1.3

CurveKind = Literal["library", "modelled", "table", "expected"]


@dataclass(frozen=True)
class Price:
    """`millions` may already hold a tower of `tower_included_m` and an ordinary foundation."""

    millions: float = 0.0
    tower_cost_per_m: float = 0.0
    foundation_millions: float = 0.0
    tower_included_m: float = 0.0
    foundation_included: bool = False

    def tower_millions(self, hub_height_m: float) -> float:
        return self.tower_cost_per_m * (hub_height_m - self.tower_included_m) / 1e6

    def foundations_millions(self, surcharge: float) -> float:
        """What a foundation adds to the price, on soil that makes it dearer by the share `surcharge`."""
        return self.foundation_millions * (surcharge + (not self.foundation_included))


@dataclass(frozen=True)
class Turbine:
    """Has a power curve or, as in the published examples, only a net expected power.

    It stands at `hub_height_m`, and could at any of `hub_heights_m`. A fleet holds from `least` to `most`.
    `offshore` is None where it is not known what the type is built for. Only a search's stand-ins for
    a type in one of its modes are `quieter_at_night_db`.
    """

    name: str
    rated_power_mw: float
    rotor_diameter_m: float | None = None
    curve: PowerCurve | None = None
    expected_power_mw: float | None = None
    hub_heights_m: tuple[float, ...] = ()
    kind: CurveKind = "table"
    source: str = ""
    hub_height_m: float | None = None
    price: Price = Price()
    least: int = 0
    most: int | None = None
    sound_power_dba: float | None = None
    sound_octaves_dba: tuple[float, ...] = ()
    stated_class: WindClass | None = None
    offshore: bool | None = None
    stated_modes: tuple[Mode, ...] = ()
    quieter_at_night_db: float = 0.0

    def __post_init__(self) -> None:
        require_positive(self.rated_power_mw, f"The rated power of {self.name}")
        if self.rotor_diameter_m is not None:
            require_positive(self.rotor_diameter_m, f"The rotor diameter of {self.name}")
        if self.expected_power_mw is not None:
            require_positive(self.expected_power_mw, f"The expected power of {self.name}")
            if self.expected_power_mw > self.rated_power_mw:
                raise InputError(
                    f"The expected power of {self.name}, {self.expected_power_mw:g} MW, is above its "
                    f"rating of {self.rated_power_mw:g} MW. Give both in MW."
                )
        elif self.curve is None:
            raise InputError(f"{self.name} has neither a power curve nor an expected power; give one.")

    @cached_property
    def rotor(self) -> Rotor:
        if self.curve is None or self.rotor_diameter_m is None:
            missing = "power curve" if self.curve is None else "rotor diameter"
            raise InputError(f"{self.name} has no {missing}, so its wake cannot be computed. Give it one.")
        return Rotor(self.rotor_diameter_m, self.curve)

    @property
    def tip_height_m(self) -> float | None:
        if self.hub_height_m is None or self.rotor_diameter_m is None:
            return None
        return self.hub_height_m + self.rotor_diameter_m / 2

    @property
    def wind_class(self) -> WindClass | None:
        if self.stated_class or self.rotor_diameter_m is None:
            return self.stated_class
        return estimated_class(self.rated_power_mw, self.rotor_diameter_m, bool(self.offshore))

    def in_air(self, density_kg_m3: float | None) -> Turbine:
        """With its curve for that air; None leaves it as it is."""
        if self.curve is None or density_kg_m3 is None:
            return self
        modes = (
            replace(each, curve=each.curve and each.curve.at_density(density_kg_m3))
            for each in self.stated_modes
        )
        return replace(self, curve=self.curve.at_density(density_kg_m3), stated_modes=tuple(modes))

    @property
    def night_modes(self) -> tuple[Mode, ...]:
        return night_modes(self.rotor.curve, self.rated_power_mw, self.stated_modes)

    @property
    def flags(self) -> tuple[str, ...]:
        """Reasons to distrust the curve, each a phrase that follows the turbine's name."""
        if self.curve is None:
            return ()
        found = []
        if self.rotor_diameter_m is not None:
            shares = self.curve.power_coefficients(self.rotor_diameter_m)
            if shares.max() > BETZ_LIMIT:
                found.append(
                    f"breaks the Betz limit: it takes {shares.max():.0%} of the wind's power at "
                    f"{self.curve.speeds_ms[int(shares.argmax())]:g} m/s, where 59% is the most possible, "
                    "so its energy is overstated"
                )
        if self.curve.cut_out_ms < LEAST_CUT_OUT_MS:
            found.append(
                f"has a curve that stops at {self.curve.cut_out_ms:g} m/s, so its energy is understated"
            )
        peak_mw = max(self.curve.power_mw)
        if not USUAL_PEAK_SHARES[0] <= peak_mw / self.rated_power_mw <= USUAL_PEAK_SHARES[1]:
            found.append(
                f"is rated {self.rated_power_mw:.4g} MW but its curve peaks at {peak_mw:.4g} MW; its capacity "
                "factor and the costs per MW follow the rating"
            )
        return tuple(found)
