"""A proposed layout from a file, among a site's homes or those of a second file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from engine.errors import InputError
from engine.files.doubts import warning
from engine.files.sites import SiteFile, read_site_files
from engine.files.sites.assembly import Assembled, assemble
from engine.files.sites.features import OF_LAND, Group
from engine.files.sites.sense import Place
from engine.study.layout_site import SiteSettings
from engine.wording import counted, listed

Files = Mapping[str, bytes]


def proposal_on(site: SiteSettings | None, layout_files: Files) -> Assembled:
    """With any homes that the files name as such. Without a site, they start one."""
    proposed = _layout(layout_files)
    return _assembled(proposed, _used_as(proposed, "home"), site)


def homes_on(site: SiteSettings | None, home_files: Files) -> Assembled:
    around = read_site_files(home_files, points_as="home")
    return _assembled(replace(around, groups=()), _homes(around, home_files), site)


def proposal_among(home_files: Files, layout_files: Files, near: Place | None = None) -> Assembled:
    """Every point of the homes' file is a home, unless one file serves as both and says which is which."""
    is_one_file = layout_files == home_files
    proposed = _layout(layout_files, is_one_file)
    around = proposed if is_one_file else read_site_files(home_files, points_as="home")
    homes = _homes(around, home_files, areas_will_do=not is_one_file)
    return _assembled(replace(proposed, notes=(*proposed.notes, *around.notes)), homes, None, near)


def _homes(around: SiteFile, home_files: Files, areas_will_do: bool = True) -> list[Group]:
    homes = _used_as(around, "home")
    if not homes and areas_will_do:
        homes = [replace(group, role="home") for group in around.groups if group.kind == "area"]
    _require_some(homes, home_files, "home")
    # Numbered now, so that a home keeps its row's number if one before it is left out as too far away.
    numbers = count(1)
    return [
        replace(
            group,
            features=tuple(
                replace(each, name=each.name or f"Home {number}")
                for each, number in zip(group.features, numbers, strict=False)
            ),
        )
        for group in homes
    ]


def _layout(files: Files, has_homes: bool = False) -> SiteFile:
    read = read_site_files(files, holds=None if has_homes else "turbine")
    if not _used_as(read, "turbine"):
        read = read_site_files(files, points_as="turbine")
    _require_some(_used_as(read, "turbine"), files, "turbine")
    return read


def _assembled(
    proposed: SiteFile, homes: Sequence[Group], onto: SiteSettings | None, near: Place | None = None
) -> Assembled:
    used = [*_used_as(proposed, "turbine"), *_used_as(proposed, "standing turbine"), *homes]
    left_out = [
        warning(f"{group.title}: {counted(len(group.features), 'point')} not taken for a turbine.")
        for group in proposed.groups
        if group.kind == "point" and group not in used
    ]
    read = assemble(used, onto, near, homes_will_do=True)
    notes = [note for note in (*proposed.notes, *read.notes) if getattr(note, "code", "") != OF_LAND]
    return replace(read, notes=(*dict.fromkeys(notes), *left_out))


def _used_as(read: SiteFile, role: str) -> list[Group]:
    return [group for group in read.groups if group.role == role]


def _require_some(groups: Sequence[Group], files: Files, what: str) -> None:
    if not groups:
        raise InputError(f"{listed(files)} holds no {what}. Give each as a point, or as a row with x and y.")
