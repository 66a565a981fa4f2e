"""`windplan budget`, `target` and `dichotomy`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from engine.answers.methods import solve
from engine.answers.target import PICKS
from engine.cli.output import Output, summary_text
from engine.errors import InputError
from engine.files.source import read_path
from engine.study.catalogue import Losses
from engine.study.mix import DichotomySettings
from engine.study.model import Study


def add_arguments(parser: ArgumentParser, command: str) -> None:
    add = parser.add_argument
    if command == "budget":
        add("--budget", type=float, required=True, metavar="MILLIONS", help="the money to spend")
    else:
        add("--energy", type=float, required=True, metavar="MWH", help="the annual energy wanted")
        add("--minimum", type=float, metavar="MWH", help="the least that counts (default: 90%% of --energy)")
    if command == "target":
        add("--pick", choices=PICKS, default="balanced", help="which fleet to give (default: balanced)")
    if command == "dichotomy":
        usual = DichotomySettings()
        add("--steps", type=int, default=usual.steps, metavar="Q", help="default: %(default)s")
        add("--split-ratio", type=float, default=usual.split_ratio, metavar="R", help="default: %(default)s")
    add("--turbines", metavar="FILE", help="a catalogue or power curve (default: the example's six types)")
    add("--rated-power", type=float, metavar="MW", help="for a power curve file that lacks it")
    add("--rotor-diameter", type=float, metavar="M", help="for a power curve file that lacks it")
    add("--hub-height", type=float, metavar="M", help="for a power curve file that lacks it")
    wind = parser.add_mutually_exclusive_group().add_argument
    wind("--wind", metavar="FILE", help="a wind record or climate (default: the example's wind)")
    wind(
        "--weibull",
        type=float,
        nargs=2,
        metavar=("SCALE", "SHAPE"),
        help="at every hub, unless --height is given",
    )
    add("--column", metavar="NAME", help="the speed column of the wind file")
    add("--unit", help="the speed unit of the wind file")
    add("--height", type=float, metavar="M", help="the height at which the wind was measured")
    add("--shear", type=float, metavar="EXPONENT", help="how the wind grows with height (default: 0.14)")
    add("--air-density", type=float, metavar="KG_M3", help="default: 1.225")
    add("--max-turbines", type=int, metavar="N", help="the most turbines in total")
    add("--max-types", type=int, metavar="N", help="the most different types")
    add("--losses", type=float, metavar="PERCENT", help="all losses together (default: 11.5)")
    if command != "dichotomy":
        add("--scale-range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="also solve for these scales")
        add("--shape-range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="also solve for these shapes")


def run(arguments: Namespace) -> Output:
    study, notes = _study(arguments)
    answer = solve(study, arguments.command)
    notes = [note for note in notes if note not in answer.data["warnings"]]
    text = "\n\n".join(map(summary_text, answer.summaries))
    data = answer.data | {"notes": [*answer.data["notes"], *notes]}
    return Output(data, "\n".join([text, *(f"- {note}" for note in notes)]))


def _study(arguments: Namespace) -> tuple[Study, list[str]]:
    study, notes = _with_files(Study(), arguments)
    changes = {
        "wind.shear_exponent": arguments.shear,
        "wind.height_m": arguments.height,
        "limits.most_turbines": arguments.max_turbines,
        "limits.most_types": arguments.max_types,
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
    return study, notes


def _settings(arguments: Namespace) -> dict[str, object]:
    if arguments.command == "budget":
        return {"budget_millions": arguments.budget}
    window = {"energy_mwh": arguments.energy, "minimum_mwh": arguments.minimum}
    if arguments.command == "target":
        return {**window, "pick": arguments.pick}
    return {**window, "steps": arguments.steps, "split_ratio": arguments.split_ratio}


def _with_files(study: Study, arguments: Namespace) -> tuple[Study, list[str]]:
    from engine.answers.turbines import turbines_from_file
    from engine.answers.wind import wind_from_file

    notes: list[str] = []
    if arguments.wind:
        choices = {"column": arguments.column, "unit": arguments.unit, "height_m": arguments.height}
        wind, read = wind_from_file(*_file(arguments.wind), study.wind, **choices)
        study = study.changed(wind=wind)
        notes += read
    elif arguments.column or arguments.unit:
        raise InputError("--column and --unit describe a wind file; give one with --wind.")
    if arguments.air_density is not None:
        study = study.changed_at("wind.air_density_kg_m3", arguments.air_density)
    if arguments.turbines:
        entries, read = turbines_from_file(
            *_file(arguments.turbines),
            air_density_kg_m3=study.wind.air_density_kg_m3,
            rated_power_mw=arguments.rated_power,
            rotor_diameter_m=arguments.rotor_diameter,
            hub_height_m=arguments.hub_height,
        )
        study = study.changed_at("catalogue.turbines", entries)
        notes += read
    elif (arguments.rated_power, arguments.rotor_diameter, arguments.hub_height) != (None, None, None):
        raise InputError(
            "--rated-power, --rotor-diameter and --hub-height describe a file; give it with --turbines."
        )
    return study, notes


def _file(path: str) -> tuple[bytes, str]:
    return read_path(path), Path(path).name
