"""The best layouts so far, one for each line of descent."""

from dataclasses import dataclass, field

import numpy as np

from engine.layout.evaluation import Evaluation
from engine.units import Floats

POOL_SIZE = 12
# Two layouts this close in value, for each turbine, are taken to be the same one.
SAME_VALUE = 1e-5


@dataclass(eq=False)
class Candidate:
    """`value` is the compiled model's; once `scored`, a feasible candidate has its full `evaluation`."""

    places: Floats
    value: float
    missing: int
    heat_unit: float
    scored: bool = False
    evaluation: Evaluation | None = None


@dataclass
class Pool:
    members: list[Candidate] = field(default_factory=list)

    @property
    def leader(self) -> Candidate:
        return self.members[0]

    def draw(self, rng: np.random.Generator) -> Candidate:
        return self.members[int(len(self.members) * rng.random() ** 2.5)]

    def offer(self, candidate: Candidate, parent: Candidate | None = None) -> None:
        """A child competes with its parent, so that one good layout does not crowd out all others."""
        same = SAME_VALUE * len(candidate.places)
        rivals = [m for m in self.members if m is parent or abs(m.value - candidate.value) <= same]
        if all(candidate.value > rival.value for rival in rivals):
            self.members = [*(member for member in self.members if member not in rivals), candidate]
            self.rank()

    def rank(self) -> None:
        self.members = sorted(self.members, key=lambda member: -member.value)[:POOL_SIZE]
