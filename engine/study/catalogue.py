"""The study's turbines, their prices and their losses."""

import math
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from engine.errors import InputError, require_between, require_positive
from engine.study.base import Name, Settings, Text
from engine.turbines.curve import PowerCurve
from engine.turbines.energy import share_after_losses
from engine.turbines.library import library_turbine
from engine.turbines.modelled import modelled_curve
from engine.turbines.modes import Mode
from engine.turbines.turbine import MOST_PEAK_SHARE, CurveKind, Turbine
from engine.turbines.wind_class import stated_class

MOST_TYPES = 200
MOST_MODES = 24
# About the middle tower of today's onshore types.
USUAL_HUB_PER_DIAMETER = 0.85
Column = Annotated[tuple[float, ...], Field(max_length=2000)]


class ModeEntry(Settings):
    """A maker's quieter mode."""

    quieter_db: float = Field(description="How much quieter the mode is than full power, in dB.")
    speeds_ms: Column = Field(description="The rising wind speeds of its power curve, in m/s.")
    power_mw: Column = Field(
        description="The power at each of those speeds in MW, in the same air as the type's own curve."
    )


class TurbineEntry(Settings):
    """One turbine type."""

    name: Name = Field(
        description="The type's name, which no other chosen type may have. A library type is looked up by it."
    )
    kind: CurveKind = Field(
        default="library",
        description="Where its power comes from: the library, a curve modelled from its rating and rotor, "
        "its own table, or an expected power.",
    )
    library_name: Name | None = Field(
        default=None, description="Its name in the library, where that differs from its name here."
    )
    chosen: bool = Field(default=True, description="Whether the questions may use it.")
    rated_power_mw: float | None = Field(
        default=None,
        description="Its rated power in MW. A library type has its own; left empty, a table's peak holds.",
    )
    rotor_diameter_m: float | None = Field(
        default=None, description="The diameter of its rotor in metres. A library type has its own."
    )
    hub_height_m: float | None = Field(
        default=None,
        description="The height of its hub above the ground, in metres. Left empty, a library type takes "
        "its middle tower.",
    )
    cut_in_ms: float = Field(
        default=3.0, description="The wind speed in m/s at which a modelled curve starts."
    )
    cut_out_ms: float = Field(
        default=25.0, description="The wind speed in m/s above which a modelled curve stops for a storm."
    )
    speeds_ms: Column = Field(default=(), description="The rising wind speeds of its table, in m/s.")
    power_mw: Column = Field(default=(), description="The power at each speed of its table, in MW.")
    thrust_coefficients: Column = Field(
        default=(),
        description="The thrust coefficient (Ct) at each speed of its table, for wakes. Left empty, it is "
        "estimated from the power.",
    )
    curve_air_density_kg_m3: float = Field(
        default=1.225, description="The air density for which its table holds, in kg/m³."
    )
    expected_power_mw: float | None = Field(
        default=None,
        description="Its mean power after losses in MW, for a type without a curve. It then holds in any "
        "wind.",
    )
    purchase_cost_millions: float | None = Field(
        default=None,
        description="The price of one turbine, in millions. Left empty, the assumed prices hold.",
    )
    installation_cost_millions: float | None = Field(
        default=None,
        description="Foundation, crane and erection of one turbine, in millions. Left empty, it is "
        "assumed, unless your price includes it.",
    )
    least: int = Field(default=0, description="The fewest turbines of this type that a fleet must have.")
    most: int | None = Field(
        default=None, description="The most turbines of this type that a fleet may have; empty for no limit."
    )
    source: Text = Field(default="", description="Where its figures come from.")
    sound_power_dba: float | None = Field(
        default=None,
        description="The data sheet's sound power in dB(A), about 105 for a large turbine. Left empty, it "
        "comes from the octaves or is assumed.",
    )
    sound_octaves_dba: Annotated[tuple[float, ...], Field(max_length=8)] = Field(
        default=(), description="Its sound power in the eight octaves from 63 Hz to 8 kHz, in dB(A)."
    )
    wind_class: Name | None = Field(
        default=None,
        description="The IEC wind class that it is built for, such as IIA. Left empty, it is the library's "
        "or is estimated.",
    )
    price_is_turbine_only: bool = Field(
        default=False,
        description="Whether your price leaves out installation, which is then added at the assumed prices.",
    )
    modes: Annotated[tuple[ModeEntry, ...], Field(max_length=MOST_MODES)] = Field(
        default=(), description="The maker's quieter modes, for the night."
    )

    @property
    def has_bare_quote(self) -> bool:
        """A price of its own with no installation cost beside it, so that it matters what the price covers."""
        return self.purchase_cost_millions is not None and self.installation_cost_millions is None

    def turbine(self) -> Turbine:
        wind_class = stated_class(self.wind_class)
        if self.kind == "library":
            known = library_turbine(self.library_name or self.name)
            return replace(
                known,
                name=self.name,
                stated_class=wind_class or known.stated_class,
                stated_modes=self._modes(),
            )
        curve = self._curve()
        rating = max(self.power_mw, default=None) if self.rated_power_mw is None else self.rated_power_mw
        if rating is None:
            raise InputError(f"{self.name} has no rated power; enter it in MW.")
        if curve and 0 < MOST_PEAK_SHARE * rating < max(curve.power_mw):
            raise InputError(
                f"{self.name} is rated {rating:,.6g} MW but its curve peaks at {max(curve.power_mw):,.6g} MW. "
                "Correct the rating or the curve; both are in MW."
            )
        return Turbine(
            name=self.name,
            rated_power_mw=rating,
            rotor_diameter_m=self.rotor_diameter_m,
            curve=curve,
            expected_power_mw=self.expected_power_mw if curve is None else None,
            kind=self.kind,
            source=self.source,
            stated_class=wind_class,
            stated_modes=self._modes(),
        )

    def hub_m(self) -> float | None:
        """The height entered; else, for a library turbine, its middle tower (or its rotor diameter)."""
        if self.hub_height_m is not None:
            require_between(self.hub_height_m, 1, 400, f"The hub height of {self.name} in metres")
            return self.hub_height_m
        if self.kind != "library":
            return None
        turbine = self.turbine()
        towers = turbine.hub_heights_m
        return towers[len(towers) // 2] if towers else turbine.rotor_diameter_m

    def _modes(self) -> tuple[Mode, ...]:
        found = []
        for mode in self.modes:
            require_between(mode.quieter_db, 0.05, 30, f"The drop in sound of a mode of {self.name} in dB")
            try:
                curve = PowerCurve(mode.speeds_ms, mode.power_mw, None, self.curve_air_density_kg_m3)
            except InputError as error:
                raise InputError(f"A mode of {self.name}: {error}") from None
            found.append(Mode(mode.quieter_db, curve))
        return tuple(found)

    def _curve(self) -> PowerCurve | None:
        try:
            if self.kind == "table":
                thrust = self.thrust_coefficients or None
                return PowerCurve(self.speeds_ms, self.power_mw, thrust, self.curve_air_density_kg_m3)
            if self.kind == "modelled":
                if self.rated_power_mw is None or self.rotor_diameter_m is None:
                    raise InputError("A modelled curve needs the rated power and the rotor diameter.")
                return modelled_curve(
                    self.rated_power_mw, self.rotor_diameter_m, self.cut_in_ms, self.cut_out_ms
                )
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        return None


class CostModel(Settings):
    """Assumed prices, for types that have none of their own."""

    per_mw: float = Field(default=0.45, description="The generator and drive train, in millions per MW.")
    per_1000_m2_of_rotor: float = Field(
        default=0.13, description="The blades and hub, in millions per 1,000 m² that the rotor sweeps."
    )
    per_100_m_of_tower: float = Field(
        default=0.6,
        description="The tower, in millions per 100 m. A turbine without a hub height is priced with 100 m.",
    )
    installation_per_turbine: float = Field(
        default=0.4, description="Foundation, crane and erection: the fixed part, in millions per turbine."
    )
    installation_per_mw: float = Field(
        default=0.25,
        description="Foundation, crane and erection: the part that grows with size, in millions per MW.",
    )
    tower_per_kw_m: float | None = Field(
        default=None,
        description="The cost per kW, not in millions, of each metre of hub height beyond the usual 0.85 "
        "rotor diameters; a lower tower saves as much. Left empty, the price per 100 m holds.",
    )

    def tower_cost_per_m(self, rated_power_mw: float) -> float:
        """Of a metre more than the usual tower."""
        self._check()
        if self.tower_per_kw_m is None:
            return 1e6 * self.per_100_m_of_tower / 100
        return 1000 * rated_power_mw * self.tower_per_kw_m

    def prices(self, entry: TurbineEntry) -> tuple[float, float]:
        """Purchase, and installation: foundation, crane and erection, without roads, cables or the grid."""
        purchase, installation = entry.purchase_cost_millions, entry.installation_cost_millions
        if installation is None and (purchase is None or entry.price_is_turbine_only):
            self._check()
            installation = (
                self.installation_per_turbine + self.installation_per_mw * entry.turbine().rated_power_mw
            )
        if purchase is None:
            self._check()
            turbine = entry.turbine()
            # A turbine of unknown size is priced at 300 W per m² of rotor, on a 100 m tower.
            rotor = turbine.rotor_diameter_m
            area_m2 = math.pi * rotor**2 / 4 if rotor else turbine.rated_power_mw * 1e6 / 300
            hub_m = usual_m = entry.hub_m() or 100
            if rotor and entry.hub_m() and self.tower_per_kw_m is not None:
                usual_m = USUAL_HUB_PER_DIAMETER * rotor
            purchase = (
                self.per_mw * turbine.rated_power_mw
                + self.per_1000_m2_of_rotor * area_m2 / 1000
                + self.per_100_m_of_tower * usual_m / 100
                + self.tower_cost_per_m(turbine.rated_power_mw) * (hub_m - usual_m) / 1e6
            )
        require_positive(purchase, f"The price of {entry.name}")
        require_between(installation or 0, 0, 1e9, f"The installation cost of {entry.name}")
        return purchase, installation or 0.0

    def _check(self) -> None:
        for name, rate in self:
            require_between(rate or 0, 0, 1e6, f"The cost model's price {name.replace('_', ' ')}")


DEFAULT_TYPES = ("E-82/2300", "N117/2400", "V112/3300", "V126/3450", "SWT130/3600", "E-141/4200")


class Catalogue(Settings):
    turbines: Annotated[tuple[TurbineEntry, ...], Field(max_length=MOST_TYPES)] = Field(
        default=tuple(TurbineEntry(name=name) for name in DEFAULT_TYPES), description="The turbine types."
    )
    cost_model: CostModel = Field(
        default=CostModel(), description="Assumed prices, for types that have none of their own."
    )
    site_cost_per_turbine_millions: float = Field(
        default=0.0,
        description="New roads, and cables as far as the substation, in millions per turbine. It is an "
        "allowance until the fleet is placed: a layout prices its own.",
    )

    def chosen(self) -> tuple[TurbineEntry, ...]:
        entries = tuple(entry for entry in self.turbines if entry.chosen)
        if not entries:
            raise InputError("No turbine type is chosen. Choose at least one on the Turbines page.")
        names = [entry.name for entry in entries]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"Two turbine types are named “{name}”; rename or remove one.")
        return entries


class WakeFinding(Settings):
    percent: float = Field(description="The layout's wake loss, in percent of the energy.")
    turbines: int = Field(description="The number of turbines in that layout.")


class Losses(Settings):
    """Each loss takes its share of what the others leave."""

    wakes_percent: float = Field(
        default=6.0,
        description="The energy lost as turbines take wind from each other, in percent. A layout computes "
        "its own.",
    )
    availability_percent: float = Field(
        default=3.0, description="The energy lost to faults and maintenance, in percent."
    )
    electrical_percent: float = Field(
        default=2.0, description="The energy lost in cables and transformers, in percent."
    )
    bats_and_ice_percent: float = Field(
        default=0.0,
        description="The energy lost to stops for bats and ice, in percent. Permits often stop turbines on "
        "warm, calm nights.",
    )
    other_percent: float = Field(
        default=1.0, description="The energy lost to dirty blades, storms and faults in the grid, in percent."
    )
    wakes_found: WakeFinding | None = Field(
        default=None, description="The layout that the wake loss was taken from, if any."
    )

    @classmethod
    def in_total(cls, percent: float) -> Losses:
        require_between(percent, 0, 99, "The loss in percent")
        return cls(wakes_percent=0, availability_percent=0, electrical_percent=0, other_percent=percent)

    @property
    def by_name(self) -> dict[str, float]:
        return {
            name.removesuffix("_percent").replace("_", " "): loss
            for name, loss in self
            if name.endswith("_percent")
        }

    def share_after_losses(self, *, wakes: bool = True) -> float:
        for name, loss in self.by_name.items():
            require_between(loss, 0, 99, f"The loss “{name}” in percent")
        return share_after_losses([loss for name, loss in self.by_name.items() if wakes or name != "wakes"])
