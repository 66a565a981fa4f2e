"""The flags that give hourly prices, from which the share that wind captures is computed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from engine.errors import InputError
from engine.files.source import read_path
from engine.project.market import with_hourly_prices
from engine.project.model import Project
from engine.study.model import Study


def add_price_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("hourly prices").add_argument
    add("--prices", type=Path, metavar="FILE", help="from SMARD or ENTSO-E, or a table, for the wind's dates")
    add("--price-column", metavar="NAME", help="the column or zone (default: the first)")
    add("--stop-below-zero", action="store_true", help="stop the turbines at negative prices")


def with_price_flags(study: Study, arguments: Namespace) -> Study:
    if arguments.stop_below_zero:
        study = study.changed_at("market.stop_below_zero", True)
    if arguments.prices:
        from engine.files.prices import read_prices

        read = read_prices(read_path(arguments.prices), arguments.prices.name, arguments.price_column)
        return with_hourly_prices(study, read.prices)
    if arguments.price_column or (arguments.stop_below_zero and not Project(study).selling.market):
        raise InputError(
            "--price-column and --stop-below-zero need hourly prices; give a file with --prices."
        )
    return study
