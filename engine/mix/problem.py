"""What a fleet is chosen from, and what comes back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.errors import InputError, NoSolutionError, require_between, require_positive
from engine.mix.connection import MOST_OVERBUILD, Connection
from engine.units import HOURS_PER_YEAR

MOST_TURBINES = 100_000
MOST_MILLIONS = 1e12
MOST_MWH = 1e12


@dataclass(frozen=True)
class Option:
    """A type on offer: its net mean power, its installed cost and how many may be bought."""

    name: str
    power_mw: float
    cost_millions: float
    rated_power_mw: float
    least: int = 0
    most: int | None = None

    def __post_init__(self) -> None:
        require_positive(self.cost_millions, f"The price of {self.name}")
        require_between(self.cost_millions, 1e-9, MOST_MILLIONS, f"The price of {self.name} in millions")
        require_positive(self.rated_power_mw, f"The rated power of {self.name}")
        require_between(self.power_mw, 0, 1e6, f"The expected power of {self.name} in MW")
        require_between(self.least, 0, MOST_TURBINES, f"The least number of {self.name}")
        if self.most is not None and self.most < self.least:
            raise InputError(
                f"{self.name} is limited to at least {self.least} and at most {self.most}. "
                f"Raise the most to {self.least}."
            )


@dataclass(frozen=True)
class Fleet:
    options: tuple[Option, ...]
    counts: tuple[int, ...]
    connection: Connection | None = None

    @property
    def bought(self) -> tuple[tuple[Option, int], ...]:
        return tuple((option, n) for option, n in zip(self.options, self.counts, strict=True) if n)

    @property
    def by_name(self) -> dict[str, int]:
        return {option.name: n for option, n in self.bought}

    @property
    def turbines(self) -> int:
        return sum(self.counts)

    @property
    def power_mw(self) -> float:
        """What is exported."""
        return math.fsum(n * option.power_mw for option, n in self.bought) - self.curtailed_mw

    @cached_property
    def curtailed_mw(self) -> float:
        if self.connection is None:
            return 0.0
        wind = np.array([[option.power_mw for option in self.options]])
        return self.connection.curtailed_mw(np.array([self.counts]), wind).item()

    @property
    def saved_millions(self) -> float:
        """On the connection, under an export limit."""
        return self.connection.saved_millions(np.array([self.counts])).item() if self.connection else 0.0

    @property
    def energy_mwh(self) -> float:
        return self.power_mw * HOURS_PER_YEAR

    @property
    def cost_millions(self) -> float:
        return math.fsum(n * option.cost_millions for option, n in self.bought) - self.saved_millions

    @property
    def capacity_factor(self) -> float:
        return self.power_mw / math.fsum(n * option.rated_power_mw for option, n in self.bought)


@dataclass(frozen=True)
class Solution:
    """`bound` is what no fleet can beat, in the goal's own unit: MWh, millions or squared distance.

    `gap` is the relative distance to it, and is zero exactly when the fleet is proven best.
    """

    fleet: Fleet
    bound: float
    gap: float

    @property
    def proven_optimal(self) -> bool:
        return self.gap == 0


@dataclass(frozen=True)
class Window:
    """The annual energies that count as meeting a target."""

    least_mwh: float
    target_mwh: float

    def __post_init__(self) -> None:
        require_positive(self.target_mwh, "The energy target")
        require_between(self.target_mwh, 0, MOST_MWH, "The energy target in MWh")
        require_positive(self.least_mwh, "The minimum energy")
        if self.least_mwh > self.target_mwh:
            raise InputError(
                f"The minimum energy, {self.least_mwh:,.10g} MWh, is above the target. "
                f"Lower it to {self.target_mwh:,.10g} MWh or less, or raise the target."
            )

    @property
    def least_mw(self) -> float:
        return self.least_mwh / HOURS_PER_YEAR

    @property
    def target_mw(self) -> float:
        return self.target_mwh / HOURS_PER_YEAR


@dataclass(frozen=True)
class Space:
    """The land holds any fleet of up to `turbines` whose types, by index, are all among these."""

    turbines: int
    types: frozenset[int]

    def holds(self, counts: Sequence[int]) -> bool:
        return sum(counts) <= self.turbines and all(
            i in self.types for i, count in enumerate(counts) if count
        )


@dataclass(frozen=True)
class FleetProblem:
    """With a `room`, a fleet must fit one of its spaces."""

    options: tuple[Option, ...]
    most_turbines: int | None = None
    most_types: int | None = None
    room: tuple[Space, ...] | None = None
    connection: Connection | None = None

    def __post_init__(self) -> None:
        if not self.options:
            raise InputError("No turbine type is chosen. Choose at least one.")
        if self.most_turbines is not None:
            require_between(self.most_turbines, 1, MOST_TURBINES, "The most turbines in total")
        if self.most_types is not None:
            require_between(self.most_types, 1, MOST_TURBINES, "The most different types")
        required = self.required_fleet()
        if self.most_turbines is not None and required.turbines > self.most_turbines:
            raise NoSolutionError(
                f"The least numbers of each type add up to {required.turbines}, but at most "
                f"{self.most_turbines} turbines are allowed. Raise that limit to {required.turbines}."
            )
        if self.most_types is not None and len(required.bought) > self.most_types:
            raise NoSolutionError(
                f"{len(required.bought)} types have a least number, but the limit on different types is "
                f"{self.most_types}. Raise that limit to {len(required.bought)}."
            )
        if all(option.most == 0 for option in self.options):
            raise NoSolutionError("Every type is limited to at most 0 turbines. Raise one limit to 1.")
        if not self.available:
            raise NoSolutionError("No room was found on the land for any type that may be bought.")
        rating_mw = sum(n * option.rated_power_mw for option, n in required.bought)
        if self.connection and rating_mw > self.connection.most_rating_mw:
            raise NoSolutionError(
                f"The least numbers of each type come to {rating_mw:,.4g} MW, more than {MOST_OVERBUILD:g} times "
                "the export limit. Lower them, or raise the limit."
            )
        if not self.has_room_for(required):
            raise NoSolutionError(
                f"The least numbers of each type add up to {required.turbines}, and no room was found for those "
                "on the land. Lower them on the Turbines page."
            )

    @property
    def available(self) -> list[Option]:
        """The types of which one may be bought, and has room."""
        return [
            option
            for index, option in enumerate(self.options)
            if option.most != 0 and (self.room is None or any(index in space.types for space in self.room))
        ]

    def has_room_for(self, fleet: Fleet) -> bool:
        return self.room is None or any(space.holds(fleet.counts) for space in self.room)

    def fleet(self, counts: Iterable[int]) -> Fleet:
        return Fleet(self.options, tuple(int(count) for count in counts), self.connection)

    def required_fleet(self) -> Fleet:
        return self.fleet(option.least for option in self.options)

    def with_powers(self, powers_mw: Iterable[float]) -> FleetProblem:
        pairs = zip(self.options, powers_mw, strict=True)
        return replace(self, options=tuple(replace(o, power_mw=float(power)) for o, power in pairs))
