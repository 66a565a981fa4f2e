"""`windplan homes`."""

import argparse
from dataclasses import replace
from pathlib import Path

from engine.cli.output import Output, summary_text
from engine.cli.study_flags import study_in
from engine.errors import InputError
from engine.files.sites import files_at
from engine.files.sites.sense import SYSTEM_FROM_PLACE
from engine.homes.receptors import NO_PLACE
from engine.project.homes import place_of
from engine.project.site import homes_of
from engine.questions.layout import at_homes_words as words
from engine.questions.layout.at_homes import NO_HOMES, AtHomes, of_layout, of_proposal
from engine.questions.layout.at_homes_files import proposal_among
from engine.questions.layout.at_homes_summary import summary_of
from engine.questions.layout.inputs import is_current, settings_of
from engine.questions.layout.problem import scoring_problem, to_layout
from engine.questions.layout.solution import with_layout
from engine.study.homes import HomesSettings
from engine.study.layout_site import SiteSettings

_NUMBERS = {
    "--noise-limit": ("noise_limit_dba", "DBA", "for homes without their own (default: 40)"),
    "--night-limit": ("night_limit_dba", "DBA", "met by quieter modes; --noise-limit then holds by day"),
    "--noise-margin": ("noise_margin_db", "DB", "added to every level (default: 0)"),
    "--shadow-reach": ("shadow_reach_m", "M", "how far from its turbine a shadow counts (default: 2000)"),
    "--shadow-hours": ("shadow_hours_limit", "H", "the limit for a year (default: 30)"),
    "--shadow-minutes": ("shadow_minutes_limit", "MIN", "the limit for a day (default: 30)"),
}

Checked = tuple[AtHomes, list[str]]


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--study", type=Path, metavar="FILE", help="a saved study with homes")
    source.add_argument("--example", metavar="NAME", help="an example, such as invented-project")
    source.add_argument(
        "--layout",
        type=Path,
        metavar="FILE",
        help="positions with hub height, rotor diameter and sound power in dB(A)",
    )
    parser.add_argument("--homes", type=Path, metavar="FILE", help="the homes around that layout")
    parser.add_argument(
        "--at", type=float, nargs=2, metavar=("LAT", "LON"), help="the place of positions in plain metres"
    )
    parser.add_argument("--noise-method", choices=("interim", "iso"), help="default: interim")
    for flag, (field, unit, meaning) in _NUMBERS.items():
        parser.add_argument(flag, dest=field, type=float, metavar=unit, help=meaning)
    parser.add_argument(
        "--without-place", action="store_true", help="give noise alone if the place is not known"
    )


def run(arguments: argparse.Namespace) -> Output:

    if bool(arguments.layout) != bool(arguments.homes):
        raise InputError("--layout and --homes go together; a study holds its own homes.")
    found, notes = _from_files(arguments) if arguments.layout else _from_study(arguments)
    warnings = (*words.warnings(found), *notes)
    if not arguments.json:
        return Output({}, summary_text(replace(summary_of(found), warnings=warnings)))
    data = {
        "homes": found.as_json(),
        "noise_method": found.settings.noise_method,
        "shadow_reach_m": found.settings.shadow_reach_m,
        "shadow_stop_loss_percent": 100 * found.stop_share,
        **found.night_json(),
        "warnings": list(warnings),
        "notes": list(words.assumptions(found)),
    }
    return Output(data, "")


def _from_files(arguments: argparse.Namespace) -> Checked:

    read = proposal_among(
        files_at(arguments.homes), files_at(arguments.layout), arguments.at and tuple(arguments.at)
    )
    notes = list(read.notes)
    site = _placed(read.site, arguments, notes)
    return of_proposal(site, read.described, _settings(HomesSettings(), arguments)), notes


def _from_study(arguments: argparse.Namespace) -> Checked:

    saved = study_in(arguments)
    layout, notes = settings_of(saved), list[str]()
    if not homes_of(layout.site):
        raise InputError(NO_HOMES)
    site, settings = _placed(layout.site, arguments, notes), _settings(layout.homes, arguments)
    study = saved.changed(layout=layout.changed(site=site, homes=settings))
    if layout.result and not is_current(saved):
        notes.append("The study's layout was found for other inputs. It is checked as it stands.")
    if not layout.result and not layout.start:
        notes.append("The study holds no layout, so one was searched for.")
        study = with_layout(study)
    turbines = study.at("layout.result.turbines") if study.at("layout.result") else layout.start
    problem = scoring_problem(study, turbines)
    return of_layout(study, problem, to_layout(problem, turbines)), notes


def _settings(settings: HomesSettings, arguments: argparse.Namespace) -> HomesSettings:
    given = {
        field: getattr(arguments, field) for field in ("noise_method", *(row[0] for row in _NUMBERS.values()))
    }
    return settings.changed(**{field: value for field, value in given.items() if value is not None})


def _placed(site: SiteSettings, arguments: argparse.Namespace, notes: list[str]) -> SiteSettings:

    if arguments.at and site.is_on_map:
        if not any(getattr(note, "code", "") == SYSTEM_FROM_PLACE for note in notes):
            notes.append("--at is not used, since the positions have their own place on the map.")
    elif arguments.at:
        site = site.changed(latitude_deg=arguments.at[0], longitude_deg=arguments.at[1])
    if place_of(site) is None and not arguments.without_place:
        raise InputError(
            f"{NO_PLACE} Give its latitude and longitude as --at LAT LON, or add --without-place for noise alone."
        )
    return site
