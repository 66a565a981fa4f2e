"""Sites and layouts from map files, drawings, windIO and tables, in any coordinate system.

files -> layers (a module a format) -> groups with a use each (roles) -> the study's site (assembly).
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from engine.files.sites.features import Group, Role
from engine.files.source import read_path
from engine.wording import counted


@dataclass(frozen=True)
class SiteFile:
    """What was read, in the files' own coordinates, and what was assumed on the way."""

    groups: tuple[Group, ...]
    notes: tuple[str, ...]
    area_km2: float | None = None

    @property
    def counts(self) -> dict[str, int]:
        """Shapes by their use."""
        return dict(Counter(group.role for group in self.groups for _ in group.features))


def files_at(path: Path) -> dict[str, bytes]:
    """The file and, where it is part of a shapefile, the other parts beside it."""
    from engine.files.sites.shapefiles import PART_SUFFIXES

    parts = [path.with_suffix(spelled) for suffix in PART_SUFFIXES for spelled in (suffix.upper(), suffix)]
    is_shapefile = path.suffix.lower() in PART_SUFFIXES
    paths = {part.name.lower(): part for part in parts if is_shapefile and part.is_file()} | {
        path.name.lower(): path
    }
    return {part.name: read_path(part) for part in paths.values()}


def read_site_files(
    files: Mapping[str, bytes], points_as: Role | None = None, holds: Role | None = None
) -> SiteFile:
    """Reads files that belong together. Outlines are checked by `assemble`, once their uses are settled.

    `points_as` gives every point that use, whatever its name. `holds` is what the files are said to hold, and
    stands for their names: a mast among turbines is still a mast.
    """
    from engine.files.sites.formats import read_layers
    from engine.files.sites.roles import group_features

    layers = read_layers(files)
    groups, guesses = group_features(layers, points_as, holds)
    notes = dict.fromkeys([*(note for layer in layers for note in layer.notes), *guesses])
    return SiteFile(tuple(groups), tuple(notes))


def read_site(
    data: bytes, name: str, beside: Mapping[str, bytes] | None = None, close_gaps: bool = False
) -> SiteFile:
    """Reads and checks one file; `beside` holds a shapefile's other parts. The first note describes it."""
    from engine.files.sites.assembly import area_km2, assemble, doubts_alone, is_register
    from engine.files.sites.coordinates import crs_name

    read = read_site_files({**(beside or {}), name: data})
    shapes = Counter((group.kind, group.role) for group in read.groups for _ in group.features)
    contents = ", ".join(f"{counted(count, kind)} ({role})" for (kind, role), count in shapes.items())
    systems = " and ".join(dict.fromkeys(crs_name(group.crs) for group in read.groups))
    notes = [f"Holds {contents}, in {systems}.", *read.notes]
    if "boundary" not in read.counts and any(map(is_register, read.groups)):
        notes.append(
            "That is more than one site holds. Beside a boundary or homes, those near them are taken."
        )
    elif {"boundary", "turbine"} & set(read.counts):
        assembled = assemble(
            [replace(group, close_gap=True) for group in read.groups] if close_gaps else read.groups
        )
        if "boundary" in read.counts:
            read = replace(read, area_km2=area_km2(assembled.site.parcels))
            notes.append(f"The boundary encloses {read.area_km2:,.3f} km² of ground.")
        notes += assembled.notes
    else:
        for group in read.groups:
            notes += doubts_alone(group)
    return replace(read, notes=tuple(dict.fromkeys(notes)))
