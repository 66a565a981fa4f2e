"""`windplan place` and `windplan services`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from engine.cli.output import Output
from engine.cli.study_flags import add_limit_flags, with_limit_flags
from engine.errors import InputError, require_between
from engine.files.sites import files_at, read_site_files
from engine.files.sites.assembly import assemble
from engine.project.geography import placed_at, site_around
from engine.project.site import site_of
from engine.project.site_notes import land_left, lies_at_sea, site_warnings
from engine.project.turbines import TooTallError
from engine.questions.place import start_from_place, study_of, with_rural_limit_if_needed
from engine.questions.verdict import dead_end
from engine.services.addresses import ARCHIVE, ATLAS
from engine.services.atlas import COVERS, LANDSCAPES, USUAL_LANDSCAPE
from engine.services.check import check_services
from engine.services.client import ServiceError
from engine.services.facts import both_means
from engine.services.search import Place, place_at
from engine.study.file import document, save_study
from engine.study.layout_site import SiteSettings
from engine.study.surroundings import Distances

_AT_SEA = "For an offshore farm give --landscape sea. For dry land below sea level give --dry-land."


def add_arguments(parser: ArgumentParser, command: str) -> None:
    if command == "services":
        return
    parser.add_argument(
        "--at",
        type=float,
        nargs=2,
        required=True,
        metavar=("LAT", "LON"),
        help="the place, in degrees north and east",
    )
    land = parser.add_mutually_exclusive_group(required=True)
    land.add_argument(
        "--land", type=Path, metavar="FILE", help="its boundary; one in plain metres is centred there"
    )
    land.add_argument("--hectares", type=float, metavar="N", help="a square of this size about the place")
    round_it = parser.add_mutually_exclusive_group()
    round_it.add_argument(
        "--landscape", choices=list(LANDSCAPES), help="the land within about 10 km (default: farmland)"
    )
    round_it.add_argument("--cover", choices=list(COVERS), help="or one cover that grows all round")
    parser.add_argument(
        "--dry-land", action="store_true", help="empty land at or below sea level is not the sea"
    )
    parser.add_argument(
        "--home-distance",
        type=float,
        default=Distances().homes.value,
        metavar="M",
        help="from towers to homes (default: %(default)g)",
    )
    parser.add_argument(
        "--noise-limit",
        type=float,
        metavar="DBA",
        help="at homes (default: 40, or 45 where no turbine fits under 40)",
    )
    add_limit_flags(parser)


def run(arguments: Namespace) -> Output:
    if arguments.command == "services":
        return _check()
    require_between(arguments.home_distance, 0, 5000, "The distance from homes in metres")
    if arguments.noise_limit is not None:
        require_between(arguments.noise_limit, 20, 80, "The noise limit in dB(A)")
    if not (ATLAS.is_on or ARCHIVE.is_on):
        raise ServiceError(
            ATLAS, f"and {ARCHIVE.name} are both switched off here, so there is no wind to fetch"
        )
    place, notes = place_at(*arguments.at), list[str]()
    if arguments.land:
        site = _site_in(arguments.land, place, notes)
    else:
        site = site_around(
            place.latitude_deg, place.longitude_deg, arguments.hectares, f"Land at {place.name}"
        )
    distances = Distances().changed_at("homes.value", arguments.home_distance)
    site = site.changed(distances=distances, blades_inside=True, dry_land=arguments.dry_land)
    study = with_limit_flags(study_of(site), arguments)
    landscape = COVERS.get(arguments.cover) or LANDSCAPES.get(arguments.landscape, USUAL_LANDSCAPE)
    study, warnings = start_from_place(study, landscape, place)
    if arguments.noise_limit is None:
        with suppress(TooTallError):
            study = with_rural_limit_if_needed(study)
    else:
        study = study.changed_at("layout.homes.noise_limit_dba", arguments.noise_limit)
    of_wind = study.wind.upload.warnings if study.wind.upload else ()
    for line in filter(None, (*notes, both_means(study.wind), land_left(study))):
        print(f"windplan: {line}", file=sys.stderr)
    unbuildable = dead_end(study)
    for line in (
        *([unbuildable.sentence] if unbuildable else []),
        *([_AT_SEA] if lies_at_sea(site_of(study)) else []),
        *warnings,
        *of_wind,
        *site_warnings(study),
    ):
        print(f"windplan: Warning: {line}", file=sys.stderr)
    return Output(document(study), save_study(study).decode())


def _site_in(path: Path, place: Place, notes: list[str]) -> SiteSettings:
    read = read_site_files(files_at(path))
    assembled = assemble(read.groups, near=(place.latitude_deg, place.longitude_deg))
    notes += [*read.notes, *assembled.notes]
    if not assembled.site.is_on_map:
        notes.append(f"The middle of the land was put at {place.name}.")
    return placed_at(assembled.site, place.latitude_deg, place.longitude_deg)


def _check() -> Output:
    checks = check_services()
    text = "\n".join(f"{check.state:<7}{check.words}" for check in checks.values())
    if any(check.state == "failed" for check in checks.values()):
        raise InputError(f"Not every service works.\n{text}")
    return Output({key: {"state": check.state, "words": check.words} for key, check in checks.items()}, text)
