"""The flags that name a study, and those that set its limits."""

from argparse import ArgumentParser, Namespace

from engine.errors import require_between
from engine.files.source import read_path
from engine.study.examples import example
from engine.study.file import MOST_BYTES, open_study
from engine.study.model import Study


def study_in(arguments: Namespace) -> Study:
    return (
        open_study(read_path(arguments.study, MOST_BYTES)) if arguments.study else example(arguments.example)
    )


_LIMITS = {
    "tip_height": ("tip_height_m", "M", "the most that a blade's tip may reach", 1, 600),
    "export_limit": ("export_mw", "MW", "the most that the grid takes", 0.001, 100_000),
}


def add_limit_flags(parser: ArgumentParser) -> None:
    for name, (_, unit, meaning, _, _) in _LIMITS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, metavar=unit, help=meaning)


def with_limit_flags(study: Study, arguments: Namespace) -> Study:
    for name, (field, unit, _, low, high) in _LIMITS.items():
        if (value := getattr(arguments, name)) is not None:
            require_between(
                value, low, high, f"The {name.replace('_', ' ')} in {'metres' if unit == 'M' else unit}"
            )
            study = study.changed_at(f"limits.{field}", value)
    return study
