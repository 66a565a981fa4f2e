"""The `windplan` command: a thin layer over the calls that the pages make.

Each command lives in a module with `add_arguments(parser, command)` and `run(arguments) -> Output`,
imported only when it is asked for.
"""

import argparse
import gc
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from engine.errors import InputError, NoSolutionError, WindplanError
from engine.questions.registry import QUESTIONS
from engine.version import VERSION

COMMANDS = {
    **{name: (question.family, question.asks) for name, question in QUESTIONS.items()},
    "place": ("place", "Fetch the wind and the surroundings of a place, and print a study of it."),
    "homes": ("homes", "Give the noise and the shadow flicker of a layout at each home."),
    "terrain": (
        "terrain",
        "Give the ground's height, its ruggedness and the hills' effect on the wind at points.",
    ),
    "inspect": ("inspect", "Show what is understood of a wind, turbine or site file."),
    "services": ("place", "Check that each outside service answers as Windplan expects."),
    "example": ("studies", "Print an example as a study file."),
    "run": ("studies", "Answer every question that a study sets up."),
}
_DASHBOARD_OPTIONS = ("--server.", "--browser.", "--theme.", "--client.", "--logger.")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="windplan",
        description="Without a command, opens the dashboard and passes --server.* options on to Streamlit.",
    )
    parser.add_argument("--version", action="version", version=f"windplan {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (module_name, purpose) in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name == words[0]:
            module = import_module(f"engine.cli.{module_name}")
            module.add_arguments(command, name)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    return parser.parse_args(words)


def collect_less_often() -> None:
    """At Python's own threshold, loading libraries and parsing JSON set off full collections that find nothing."""
    gc.set_threshold(30_000)


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 with an answer, 1 when there is no solution, 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or words[0].startswith(_DASHBOARD_OPTIONS):
        from engine.cli.dashboard import open_dashboard

        return open_dashboard(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    collect_less_often()
    try:
        arguments = _parse(words)
        output = arguments.run(arguments)
    except WindplanError as error:
        print(f"windplan: {error}", file=sys.stderr)
        return 1 if isinstance(error, NoSolutionError) else 2
    except KeyboardInterrupt:
        return 130
    try:
        print(
            json.dumps(output.data, indent=2, allow_nan=False) if arguments.json else output.text, flush=True
        )
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
