"""From a study to a layout, and from that to words and figures.

Names are loaded when first used, so that asking `is_current` costs neither numba nor shapely.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.answers.layout.building import build_problem as build_problem
    from engine.answers.layout.building import build_types as build_types
    from engine.answers.layout.building import to_layout as to_layout
    from engine.answers.layout.fleets import with_fleet as with_fleet
    from engine.answers.layout.inputs import is_current as is_current
    from engine.answers.layout.reporting import as_json as as_json
    from engine.answers.layout.reporting import summary as summary
    from engine.answers.layout.reporting import summary_of as summary_of
    from engine.answers.layout.scoring import Compared as Compared
    from engine.answers.layout.scoring import LayoutAnswer as LayoutAnswer
    from engine.answers.layout.scoring import answer as answer
    from engine.answers.layout.scoring import evaluate as evaluate
    from engine.answers.layout.sites import build_land as build_land
    from engine.answers.layout.solving import SolveProgress as SolveProgress
    from engine.answers.layout.solving import compare as compare
    from engine.answers.layout.solving import score_start as score_start
    from engine.answers.layout.solving import solve as solve
    from engine.answers.layout.wording import describe_criterion as describe_criterion

_NAMES_BY_MODULE = {
    "building": ("build_problem", "build_types", "to_layout"),
    "fleets": ("with_fleet",),
    "inputs": ("is_current",),
    "reporting": ("as_json", "summary", "summary_of"),
    "scoring": ("Compared", "LayoutAnswer", "answer", "evaluate"),
    "sites": ("build_land",),
    "solving": ("SolveProgress", "compare", "score_start", "solve"),
    "wording": ("describe_criterion",),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
