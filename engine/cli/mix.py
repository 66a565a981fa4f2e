"""`windplan budget`, `target` and `dichotomy`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from engine.cli.file_flags import add_file_flags, given_options
from engine.cli.output import Output, summary_text
from engine.cli.price_flags import add_price_flags, with_price_flags
from engine.cli.study_flags import add_limit_flags, with_limit_flags
from engine.errors import InputError
from engine.files.options import TurbineOptions, WindOptions
from engine.files.source import read_path
from engine.project.wind_notes import file_warnings, long_term_words
from engine.questions.mix.target import PICKS
from engine.questions.registry import solve
from engine.study.catalogue import Losses
from engine.study.mix import DichotomySettings
from engine.study.model import Study
from engine.views.turbines import turbines_from_file
from engine.views.wind import wind_from_file


def add_arguments(parser: ArgumentParser, command: str) -> None:
    add = parser.add_argument
    if command == "budget":
        add("--budget", type=float, required=True, metavar="MILLIONS", help="the money to spend")
    else:
        add("--energy", type=float, required=True, metavar="MWH", help="the annual energy wanted")
        add("--minimum", type=float, metavar="MWH", help="the least that counts (default: 90%% of --energy)")
    if command == "target":
        add(
            "--pick",
            choices=PICKS,
            default="balanced",
            help="which fleet to give (default: balanced); only at-least reaches --energy",
        )
    if command == "dichotomy":
        usual = DichotomySettings()
        add("--steps", type=int, default=usual.steps, metavar="Q", help="default: %(default)s")
        add("--split-ratio", type=float, default=usual.split_ratio, metavar="R", help="default: %(default)s")
    add("--turbines", metavar="FILE", help="a catalogue or power curve (default: the example's six types)")
    wind = parser.add_mutually_exclusive_group().add_argument
    wind("--wind", metavar="FILE", help="a wind record or climate (default: the example's wind)")
    wind(
        "--weibull",
        type=float,
        nargs=2,
        metavar=("SCALE", "SHAPE"),
        help="at every hub, unless --height is given",
    )
    add(
        "--shear",
        type=float,
        metavar="EXPONENT",
        help="how the wind grows with height (default: the file's, or 0.14)",
    )
    add("--max-turbines", type=int, metavar="N", help="the most turbines in total")
    add("--max-types", type=int, metavar="N", help="the most different types")
    add("--losses", type=float, metavar="PERCENT", help="all losses together (default: 11.5)")
    if command != "dichotomy":
        add("--scale-range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="also solve for these scales")
        add("--shape-range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="also solve for these shapes")
    add_limit_flags(parser)
    add_price_flags(parser)
    add_file_flags(parser)


def run(arguments: Namespace) -> Output:
    study, notes = _study(arguments)
    answer = solve(study, arguments.command)
    notes = [note for note in notes if note not in answer.data["warnings"]]
    text = "\n\n".join(map(summary_text, answer.summaries))
    data = answer.data | {"notes": [*answer.data["notes"], *notes]}
    return Output(data, "\n".join([text, *(f"- {note}" for note in notes)]))


def _study(arguments: Namespace) -> tuple[Study, list[str]]:
    study, notes = _with_files(with_limit_flags(Study(), arguments), arguments)
    changes = {
        "wind.shear_exponent": arguments.shear,
        "wind.height_m": None if arguments.wind else arguments.height_m,
        "limits.most_turbines": arguments.max_turbines,
        "limits.most_types": arguments.max_types,
        "uncertainty": study.uncertainty.in_full(),
        arguments.command: _settings(arguments),
    }
    if arguments.weibull:
        scale, shape = arguments.weibull
        study = study.changed(
            wind=study.wind.changed(source="as entered", scale_ms=scale, shape=shape, height_m=None)
        )
    if arguments.losses is not None:
        changes["losses"] = Losses.in_total(arguments.losses)
    scales, shapes = getattr(arguments, "scale_range", None), getattr(arguments, "shape_range", None)
    if scales or shapes:
        ends = (*(scales or [study.wind.scale_ms] * 2), *(shapes or [study.wind.shape] * 2))
        names = ("scale_low_ms", "scale_high_ms", "shape_low", "shape_high")
        changes["wind.interval"] = {"used": True, **dict(zip(names, ends, strict=True))}
    for path, value in changes.items():
        if value is not None:
            study = study.changed_at(path, value)
    return with_price_flags(study, arguments), notes


def _settings(arguments: Namespace) -> dict[str, object]:
    if arguments.command == "budget":
        return {"budget_millions": arguments.budget}
    window = {"energy_mwh": arguments.energy, "minimum_mwh": arguments.minimum}
    if arguments.command == "target":
        return {**window, "pick": arguments.pick}
    return {**window, "steps": arguments.steps, "split_ratio": arguments.split_ratio}


def _with_files(study: Study, arguments: Namespace) -> tuple[Study, list[str]]:
    for_wind, for_turbines = given_options(arguments, WindOptions), given_options(arguments, TurbineOptions)
    notes: list[str] = []
    study = study.changed(wind=study.wind.with_density(arguments.air_density_kg_m3))
    if arguments.wind:
        wind, _ = wind_from_file(*_file(arguments.wind), study.wind, **for_wind)
        if arguments.long_term:
            from engine.files.wind.long_term import corrected

            wind = corrected(wind, *_file(arguments.long_term))
        study = study.changed(wind=wind)
        notes += (*file_warnings(wind), *long_term_words(wind), *(wind.upload.notes if wind.upload else ()))
    elif arguments.long_term or for_wind.keys() - {"height_m", "sheet"}:
        raise InputError(
            "Flags such as --column, --unit and --long-term describe a wind file; give one with --wind."
        )
    if arguments.turbines:
        for_turbines.setdefault("air_density_kg_m3", study.wind.air_density_kg_m3)
        entries, read = turbines_from_file(*_file(arguments.turbines), **for_turbines)
        study = study.changed_at("catalogue.turbines", entries)
        notes += read
    elif for_turbines.keys() - {"air_density_kg_m3", "sheet"}:
        raise InputError("Flags such as --hub-height describe a turbine file; give one with --turbines.")
    return study, notes


def _file(path: str) -> tuple[bytes, str]:
    return read_path(path), Path(path).name
