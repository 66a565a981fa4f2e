"""Settings of the layout question. Money is in millions unless a name gives another unit."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from engine.study.base import Name, Settings
from engine.study.catalogue import MOST_TYPES, TurbineEntry
from engine.study.homes import HomesSettings
from engine.study.layout_result import LayoutResult, Turbines
from engine.study.layout_site import SiteSettings
from engine.study.layout_wind import ScenarioSettings
from engine.study.money import EconomicsSettings
from engine.wakes.models import MODELS


class OwnType(Settings):
    """A turbine type that belongs to the layout alone."""

    turbine: TurbineEntry = Field(
        description="The type. Its curve, its rotor and its least and most count are read, but not its price."
    )
    cubic: bool = Field(
        default=False,
        description="Whether power rises with the cube of the speed between the rows of its table.",
    )
    lowest_hub_m: float = Field(default=80.0, description="The lowest hub on offer, in metres.")
    highest_hub_m: float = Field(default=80.0, description="The highest hub on offer, in metres.")
    hub_step_m: float = Field(
        default=10.0, description="The step between the hub heights on offer, in metres."
    )
    price_millions: float = Field(
        default=0.0, description="The price of one turbine without tower and foundation, in millions."
    )
    tower_cost_per_m: float = Field(
        default=0.0, description="The price of a metre of tower, not in millions."
    )
    foundation_millions: float = Field(
        default=0.0, description="The price of one foundation on ordinary soil, in millions."
    )


class TypeCount(Settings):
    name: Name = Field(description="The name of a type in the catalogue.")
    least: int = Field(default=0, description="The fewest turbines of it to place.")
    most: int | None = Field(
        default=None, description="The most turbines of it to place; empty for no limit."
    )


class TurbineChoice(Settings):
    source: Literal["catalogue", "own"] = Field(
        default="catalogue", description="Whether the layout uses the study's catalogue, or types of its own."
    )
    own: Annotated[tuple[OwnType, ...], Field(max_length=MOST_TYPES)] = Field(
        default=(), description="The layout's own types, as in a published example."
    )
    fleet: Annotated[tuple[TypeCount, ...], Field(max_length=MOST_TYPES)] = Field(
        default=(),
        description="The catalogue's types to place, and how many. Left empty, every chosen type is on "
        "offer.",
    )
    fleet_from: Name | None = Field(
        default=None,
        description="The question whose fleet is placed, such as budget. The layout follows that fleet as "
        "it changes.",
    )
    other_towers: bool = Field(
        default=False,
        description="Whether a library type may stand on any of its maker's towers. A taller tower costs "
        "more and finds more wind.",
    )
    foundation_millions_per_mw: float = Field(
        default=0.1,
        description="The worth of an ordinary foundation, in millions per MW. It is already in a turbine's "
        "price; weak soil adds its surcharge on this.",
    )


class WakeSettings(Settings):
    model: Name = Field(
        default="gaussian",
        description="The formula for the slowed air behind a turbine: jensen, gaussian, frandsen or iea37.",
    )
    growth: float | None = Field(
        default=None,
        description="How fast a wake widens (k, or Frandsen's α); more means smaller losses. Left empty, "
        "it is the model's usual value.",
    )
    follows_site: bool = Field(
        default=False,
        description="Whether the usual growth is that for land or for sea, where the model has both.",
    )

    @field_validator("model")
    @classmethod
    def _is_known(cls, model: str) -> str:
        if model not in MODELS:
            raise ValueError(f"Choose from: {', '.join(MODELS)}")
        return model


class CriterionSettings(Settings):
    kind: Literal["expected", "utility", "worst", "cvar", "scenario", "energy"] = Field(
        default="expected",
        description="What the search makes largest: the expected value, its utility given your attitude to "
        "risk, the worst value, the mean of the worst outcomes (cvar), the value in one scenario, or the "
        "energy.",
    )
    risk_tolerance_millions: float | None = Field(
        default=10.0,
        description="Your attitude to risk, in millions. Above zero you avoid risk, below zero you seek "
        "it, and empty is neutral. The nearer to zero, the stronger the attitude.",
    )
    tail_percent: float = Field(
        default=20.0,
        description="The share of worst outcomes, in percent, by whose mean value layouts are ranked (the "
        "conditional value at risk).",
    )
    scenario: Name | None = Field(
        default=None, description="The name of the one scenario to plan for. Left empty, it is the likeliest."
    )


class SearchSettings(Settings):
    placement: Literal["grid", "refine", "free"] = Field(
        default="grid",
        description="Where turbines may stand. The grid's cells are quick to search. Fine-tuning (refine) "
        "then moves each turbine freely, and anywhere (free) starts afresh; both usually gain a little and "
        "use all the search time.",
    )
    seconds: float = Field(
        default=20.0,
        description="The most seconds that a full search, such as “Search longer”, may take. A what-if is "
        "planned again in about two.",
    )
    generations: int | None = Field(
        default=None,
        description="The number of rounds to run, in place of a time: the same seed then gives the same "
        "layout on any day.",
    )
    seed: int = Field(
        default=0,
        description="The number that starts the search's random choices. Another may find another layout.",
    )
    direction_step_deg: float = Field(
        default=2.0,
        description="The step between the wind directions that the search tries, in degrees. Coarser is "
        "faster, but lets turbines hide between directions. Results are always scored at 1°.",
    )


class RowSettings(Settings):
    bearing_deg: float | None = Field(
        default=None,
        description="The direction of straight rows, in degrees clockwise from north: 0 runs north to "
        "south, 90 west to east. Left empty, there are no rows.",
    )
    most: int = Field(default=2, description="The most rows. The search chooses where they run.")


class LayoutSettings(Settings):
    """The site and the money belong to the whole project. They are stored here since their paths are public."""

    site: SiteSettings = Field(
        default=SiteSettings(), description="The land, and what lies on it and around it."
    )
    turbines: TurbineChoice = Field(
        default=TurbineChoice(), description="Which turbines are on offer to the layout."
    )
    scenarios: ScenarioSettings = Field(
        default=ScenarioSettings(), description="The winds that might turn out to be the true one."
    )
    wake: WakeSettings = Field(default=WakeSettings(), description="How wakes are computed.")
    economics: EconomicsSettings = Field(
        default=EconomicsSettings(),
        description="The price of electricity and the costs, for the whole project.",
    )
    criterion: CriterionSettings = Field(
        default=CriterionSettings(), description="What makes one layout better than another."
    )
    most_turbines: int = Field(
        default=12,
        description="The most turbines to place. Where the project has a limit too, the lower one binds.",
    )
    fixed_count: bool = Field(
        default=False,
        description="Whether exactly the most turbines are placed, even where fewer would pay better.",
    )
    spacing_diameters: float = Field(
        default=3.0,
        description="The least distance between any two turbines, in diameters of the larger rotor.",
    )
    investment_limit_millions: float | None = Field(
        default=None,
        description="The most to invest, in millions. Where the budget binds too, the lower one holds.",
    )
    keep_to_budget: bool = Field(
        default=False, description="Whether the Budget question's sum limits the layout too."
    )
    losses_percent: float | None = Field(
        default=None,
        description="This layout's own losses besides wakes, in percent of the energy. Left empty, the "
        "study's losses hold.",
    )
    hours_per_year: float = Field(
        default=8766.0, description="The hours in a year: 8,766 allows for leap years."
    )
    homes: HomesSettings = Field(
        default=HomesSettings(),
        description="The limits on noise and shadow at homes, and how they are computed.",
    )
    rows: RowSettings = Field(
        default=RowSettings(), description="Whether the turbines stand in straight rows."
    )
    search: SearchSettings = Field(default=SearchSettings(), description="How the search runs.")
    start: Turbines = Field(default=(), description="A layout from which the search starts.")
    result: LayoutResult | None = Field(
        default=None,
        description="The layout that was found, moved or uploaded. Its figures are computed when it is "
        "shown.",
    )
