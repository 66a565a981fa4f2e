"""The parts of a study that a link may leave behind, by the names that `Study.missing` holds."""

from collections.abc import Iterator

from engine.study.base import Settings, fields_within, part_in
from engine.study.model import Study


def _can_hold_data(kind: type[Settings]) -> bool:
    """Packed data is what a part does not show in its repr."""
    return any(not field.repr for _, field in fields_within(kind))


def _large_parts(kind: type[Settings], above: str = "") -> Iterator[tuple[str, str]]:
    for name, field in kind.model_fields.items():
        if (inner := part_in(field.annotation)) and _can_hold_data(inner):
            if above and field.default is None:
                yield name, above + name
            elif name not in ("portfolio", "proposal") and field.default != ():
                yield from _large_parts(inner, f"{above}{name}.")


# Name and path of every optional part that holds packed data. The wind's speeds have a summary instead.
LARGE = {name: path for name, path in _large_parts(Study) if name not in ("record", "histogram")}
WORDS = {name: f"the {name.replace('_', ' ')}" for name in LARGE} | {
    "record": "the uploaded wind data (a summary of its speeds is included)",
    "prices": "the hourly prices (a summary is included, if they go with the wind)",
    "hours": "the fetched wind's hourly record",
    "hourly": "the hourly prices",
    "resource": "the wind resource grid",
    "speeds": "the wind file's own speeds",
    "curves": "any uploaded turbines",
    "catalogue": "the turbine catalogue",
    "rose": "the wind rose",
    "layout": "the site, the money and the layout's settings",
    "site": "the site",
    "surroundings": "the homes, roads and other surroundings that were fetched",
    "elevation": "the ground's elevation",
    "own_elevation": "the uploaded elevation",
    "result": "the layout that was found",
    "portfolio": "the portfolio's sites and settings",
    "pins": "the pinned cases",
    "proposal": "the proposal that was checked, with its homes",
}
# Without one of these, answers would be another project's. Setting the path anew makes up for it.
NEEDED = LARGE | {
    "hours": "wind.upload",
    "speeds": "wind.upload",
    "rose": "wind.rose",
    "curves": "catalogue.turbines",
    "catalogue": "catalogue.turbines",
    "layout": "layout.site",
    "site": "layout.site",
    "own_elevation": LARGE["elevation"],
    "portfolio": "portfolio",
}


def needed_within(*paths: str) -> tuple[str, ...]:
    return tuple(name for name, path in NEEDED.items() if path.startswith(paths))
