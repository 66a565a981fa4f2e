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


def add_limit_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--tip-height", type=float, metavar="M", help="the most that a blade's tip may reach")


def with_limit_flags(study: Study, arguments: Namespace) -> Study:
    if arguments.tip_height is None:
        return study
    require_between(arguments.tip_height, 1, 600, "The limit on tip height in metres")
    return study.changed_at("limits.tip_height_m", arguments.tip_height)
