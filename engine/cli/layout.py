"""`windplan layout`."""

import argparse
import sys
import time
from pathlib import Path

from engine.cli.output import Output, summary_text
from engine.cli.study_flags import add_limit_flags, study_in, with_limit_flags
from engine.errors import NoSolutionError, WindplanError
from engine.questions.layout.appraisal import answer
from engine.questions.layout.inputs import settings_of
from engine.questions.layout.report import json_of, summary_of
from engine.questions.layout.solution import solve
from engine.questions.layout.tables import KEY_TABLE, SWEEP_TABLE
from engine.questions.verdict import dead_end


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--example", metavar="NAME", help="an example, such as risk-case-2")
    source.add_argument("--study", type=Path, metavar="FILE", help="a saved study")
    parser.add_argument("--seconds", type=float, metavar="S", help="the longest that the search may take")
    parser.add_argument("--seed", type=int, metavar="N", help="the seed of the random numbers")
    parser.add_argument(
        "--generations", type=int, metavar="N", help="run exactly this many, to repeat a result"
    )
    parser.add_argument(
        "--placement",
        choices=("grid", "refine", "free"),
        help="on cells, on cells and then freely, or freely",
    )
    parser.add_argument(
        "--compare",
        action="store_true",
        help="also plan for each scenario alone and for other risk tolerances",
    )
    add_limit_flags(parser)


def run(arguments: argparse.Namespace) -> Output:

    study = with_limit_flags(study_in(arguments), arguments)
    changes = {name: getattr(arguments, name) for name in ("generations", "placement")}
    search = settings_of(study).search.changed(**{k: v for k, v in changes.items() if v is not None})
    study = study.changed_at("layout.search", search)
    called = time.monotonic()
    try:
        result = solve(study, seconds=arguments.seconds, seed=arguments.seed, compare=arguments.compare)
    except WindplanError as error:
        if verdict := dead_end(study):
            error.args = (f"{verdict.sentence} {verdict.advice}".strip(),)
        elif isinstance(error, NoSolutionError):
            error.args = (f"Cannot be built. {error}",)
        raise
    preparing = time.monotonic() - called - result.seconds
    if arguments.seconds and not arguments.compare and preparing > max(3, arguments.seconds / 4):
        print(
            f"windplan: preparing took {preparing:.0f} s, mostly to compile on a first run, which left the search "
            f"{result.seconds:.0f} s. Run it again for the full time.",
            file=sys.stderr,
        )
    found = answer(study.changed_at("layout.result", result))
    if arguments.json:
        return Output(json_of(found), "")
    summary = summary_of(found)
    comparisons = [
        f"{table.title}\n{table.frame.to_string(index=False, float_format='{:,.2f}'.format)}"
        for table in summary.tables
        if result.is_compared and table.title in (KEY_TABLE, SWEEP_TABLE)
    ]
    return Output({}, "\n\n".join([summary_text(summary), *comparisons]))
