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
    """A turbine type that belongs to the layout alone. Its price is without tower and foundation.

    Of `turbine`, the curve, the rotor and the least and most count are read. With `cubic`, power rises with
    the cube of speed between the rows of its table.
    """

    turbine: TurbineEntry
    cubic: bool = False
    lowest_hub_m: float = 80.0
    highest_hub_m: float = 80.0
    hub_step_m: float = 10.0
    price_millions: float = 0.0
    tower_cost_per_m: float = 0.0
    foundation_millions: float = 0.0


class TypeCount(Settings):
    name: Name
    least: int = 0
    most: int | None = None


class TurbineChoice(Settings):
    """own: the types in `own`. catalogue: the study's chosen types or, if given, those in `fleet`, or
    the fleet that the question `fleet_from` gives for the study as it is now.

    A catalogue price holds the type's own tower and an ordinary foundation, taken to be worth
    `foundation_millions_per_mw`. With `other_towers`, a library type may stand on any of its maker's towers.
    """

    source: Literal["catalogue", "own"] = "catalogue"
    own: Annotated[tuple[OwnType, ...], Field(max_length=MOST_TYPES)] = ()
    fleet: Annotated[tuple[TypeCount, ...], Field(max_length=MOST_TYPES)] = ()
    fleet_from: Name | None = None
    other_towers: bool = False
    foundation_millions_per_mw: float = 0.1


class WakeSettings(Settings):
    """`growth` is Frandsen's α or the others' k. None takes the model's usual value: with `follows_site`,
    that for land or for sea, where the model has both.
    """

    model: Name = "gaussian"
    growth: float | None = None
    follows_site: bool = False

    @field_validator("model")
    @classmethod
    def _is_known(cls, model: str) -> str:
        if model not in MODELS:
            raise ValueError(f"Choose from: {', '.join(MODELS)}")
        return model


class CriterionSettings(Settings):
    """utility reads the tolerance (above 0 averse, below 0 seeking, None neutral), cvar the share of worst
    outcomes, scenario the name (None: the likeliest).
    """

    kind: Literal["expected", "utility", "worst", "cvar", "scenario", "energy"] = "expected"
    risk_tolerance_millions: float | None = 10.0
    tail_percent: float = 20.0
    scenario: Name | None = None


class SearchSettings(Settings):
    """grid: cell centres; refine: the grid's result, then moved freely; free: anywhere, from scratch.

    With `generations` the search runs that many, however long they take, and so repeats exactly.
    """

    placement: Literal["grid", "refine", "free"] = "grid"
    seconds: float = 20.0
    generations: int | None = None
    seed: int = 0
    direction_step_deg: float = 2.0


class RowSettings(Settings):
    """With a bearing (clockwise from north), the turbines stand in at most `most` straight rows along it."""

    bearing_deg: float | None = None
    most: int = 2


class LayoutSettings(Settings):
    """With `fixed_count` exactly `most_turbines` are placed. `losses_percent` is all losses but wakes;
    None takes the study's. With `keep_to_budget`, the Budget question's sum is the project's budget.
    `most_turbines` and `investment_limit_millions` hold beside the project's limits: the lower one binds.

    The site and the money belong to the whole project. They are stored here since their paths are public.
    """

    site: SiteSettings = SiteSettings()
    turbines: TurbineChoice = TurbineChoice()
    scenarios: ScenarioSettings = ScenarioSettings()
    wake: WakeSettings = WakeSettings()
    economics: EconomicsSettings = EconomicsSettings()
    criterion: CriterionSettings = CriterionSettings()
    most_turbines: int = 12
    fixed_count: bool = False
    spacing_diameters: float = 3.0
    investment_limit_millions: float | None = None
    keep_to_budget: bool = False
    losses_percent: float | None = None
    hours_per_year: float = 8766.0
    homes: HomesSettings = HomesSettings()
    rows: RowSettings = RowSettings()
    search: SearchSettings = SearchSettings()
    start: Turbines = ()
    result: LayoutResult | None = None
