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
    """A maker's quieter mode: by how much, and its power curve in the same air as the type's."""

    quieter_db: float
    speeds_ms: Column
    power_mw: Column


class TurbineEntry(Settings):
    """One type. `kind` says where its power comes from, and so which fields are read.

    library: `name` (or `library_name`); modelled: rating, rotor and the two speeds; table: the columns;
    expected: `expected_power_mw`, taken as net. A price left as None comes from the cost model.
    A purchase price entered alone includes installation, unless `price_is_turbine_only`.
    """

    name: Name
    kind: CurveKind = "library"
    library_name: Name | None = None
    chosen: bool = True
    rated_power_mw: float | None = None
    rotor_diameter_m: float | None = None
    hub_height_m: float | None = None
    cut_in_ms: float = 3.0
    cut_out_ms: float = 25.0
    speeds_ms: Column = ()
    power_mw: Column = ()
    thrust_coefficients: Column = ()
    curve_air_density_kg_m3: float = 1.225
    expected_power_mw: float | None = None
    purchase_cost_millions: float | None = None
    installation_cost_millions: float | None = None
    least: int = 0
    most: int | None = None
    source: Text = ""
    sound_power_dba: float | None = None
    sound_octaves_dba: Annotated[tuple[float, ...], Field(max_length=8)] = ()
    wind_class: Name | None = None
    price_is_turbine_only: bool = False
    modes: Annotated[tuple[ModeEntry, ...], Field(max_length=MOST_MODES)] = ()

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
    """Assumed prices, in millions, for types that have none of their own.

    With `tower_per_kw_m`, which is not in millions, `per_100_m_of_tower` prices a tower of the usual height for
    the rotor, and each metre more or less costs that much per kW.
    """

    per_mw: float = 0.45
    per_1000_m2_of_rotor: float = 0.13
    per_100_m_of_tower: float = 0.6
    installation_per_turbine: float = 0.4
    installation_per_mw: float = 0.25
    tower_per_kw_m: float | None = None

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
    turbines: Annotated[tuple[TurbineEntry, ...], Field(max_length=MOST_TYPES)] = tuple(
        TurbineEntry(name=name) for name in DEFAULT_TYPES
    )
    cost_model: CostModel = CostModel()
    site_cost_per_turbine_millions: float = 0.0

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
    """A wake loss that a layout gave, and the number of its turbines."""

    percent: float
    turbines: int


class Losses(Settings):
    """Shares of the energy, in percent. A layout computes its own wakes in place of the first."""

    wakes_percent: float = 6.0
    availability_percent: float = 3.0
    electrical_percent: float = 2.0
    bats_and_ice_percent: float = 0.0
    other_percent: float = 1.0
    wakes_found: WakeFinding | None = None

    @classmethod
    def in_total(cls, percent: float) -> "Losses":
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
