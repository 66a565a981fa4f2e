"""The wake models to choose from. Their formulas are in `deficits`."""

from dataclasses import dataclass
from typing import Literal

from engine.errors import require_between

WakeName = Literal["frandsen", "jensen", "gaussian", "iea37"]
FRANDSEN, JENSEN, GAUSSIAN, IEA37 = range(4)
IEA37_THRUST = 8 / 9


@dataclass(frozen=True)
class _Facts:
    code: int
    title: str
    usual_growth: float
    growth_range: tuple[float, float]
    source: str


_MODELS = {
    "frandsen": _Facts(FRANDSEN, "Frandsen", 0.7, (0.05, 5), "Frandsen et al. 2006, Wind Energy 9"),
    "jensen": _Facts(JENSEN, "Jensen", 0.04, (0.01, 0.2), "Katic, Højstrup and Jensen 1986"),
    "gaussian": _Facts(GAUSSIAN, "Gaussian", 0.0324555, (0.01, 0.2), "Bastankhah and Porté-Agel 2014"),
    "iea37": _Facts(IEA37, "IEA Task 37 Gaussian", 0.0324555, (0.01, 0.2), "IEA Wind Task 37 case studies"),
}


@dataclass(frozen=True)
class WakeModel:
    """`growth` is Frandsen's α or the others' k; None takes the usual value.

    "iea37" is the Gaussian model with a thrust coefficient of 8/9 at every speed and a first width of D/√8.
    """

    name: WakeName = "gaussian"
    growth: float | None = None

    def __post_init__(self) -> None:
        require_between(
            self.growth_rate, *_MODELS[self.name].growth_range, f"The wake growth of the {self.title} model"
        )

    @property
    def code(self) -> int:
        return _MODELS[self.name].code

    @property
    def growth_rate(self) -> float:
        return float(_MODELS[self.name].usual_growth if self.growth is None else self.growth)

    @property
    def title(self) -> str:
        return _MODELS[self.name].title

    @property
    def source(self) -> str:
        return _MODELS[self.name].source

    def second_opinion(self) -> "WakeModel":
        """A model of the other family, top hat against bell, to check a gain with."""
        return WakeModel("jensen" if self.code in (GAUSSIAN, IEA37) else "gaussian")
