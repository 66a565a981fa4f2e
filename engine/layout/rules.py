"""A layout, and rules of one form: each turbine adds an amount at each receptor, and the sum there has a limit.

A `Rule` in `Siting.rules` binds in both searches and in the feasibility check. Nothing else needs to know it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.turbines.turbine import Turbine
from engine.units import Floats, Ints

# A rule's arithmetic holds some ten tables of this many values at once.
_VALUES_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class Layout:
    """One entry per turbine; `type_index` points into the problem's types."""

    x_m: Floats
    y_m: Floats
    type_index: Ints
    hub_height_m: Floats

    def __len__(self) -> int:
        return len(self.x_m)


class Rule(Protocol):
    """Amounts are shares of what a receptor may take, so every limit is 1."""

    @property
    def title(self) -> str:
        """Such as "noise"."""

    @property
    def receptors(self) -> Sequence[str]:
        """Their names."""

    def shares(self, kind: Turbine, hub_m: float, x_m: Floats, y_m: Floats, receptors: Ints) -> Floats:
        """What one turbine adds, by [position, receptor]. It guides the searches, and may be an estimate."""

    def used(self, types: Sequence[Turbine], layout: Layout) -> Floats:
        """By receptor, computed in full."""

    def faults(self, types: Sequence[Turbine], layout: Layout) -> list[str]:
        """Sentences that name the receptors at which more than 1 is used."""


def batches(count: int, values_each: int) -> Iterator[Ints]:
    """The indices up to `count`, so few at a time that their table stays small among thousands of receptors."""
    size = max(_VALUES_AT_ONCE // max(values_each, 1), 1)
    return (np.arange(first, min(first + size, count)) for first in range(0, count, size))


def shares_of(rule: Rule, types: Sequence[Turbine], layout: Layout, receptors: Ints) -> Floats:
    """The estimates by [turbine, receptor]."""
    shares = np.empty((len(layout), len(receptors)))
    for index, hub_m in set(zip(layout.type_index.tolist(), layout.hub_height_m.tolist(), strict=True)):
        alike = (layout.type_index == index) & (layout.hub_height_m == hub_m)
        shares[alike] = rule.shares(types[index], hub_m, layout.x_m[alike], layout.y_m[alike], receptors)
    return shares
