"""The flags that say how to read a wind or turbine file."""

import argparse
from dataclasses import fields
from typing import Any

from engine.files.options import DATE_ORDERS, NORMALISED, POWER_UNITS
from engine.files.wind.speed_units import SPEED_UNITS


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    wind = parser.add_argument_group("wind files")
    wind.add_argument("--column", metavar="NAME", help="the column of speeds, by name or number")
    wind.add_argument("--unit", help=f"of the speeds: {', '.join(SPEED_UNITS)}")
    wind.add_argument("--height", dest="height_m", type=float, metavar="M", help="picks or states the height")
    wind.add_argument("--direction-column", metavar="NAME", help="the column of directions, or none")
    wind.add_argument("--long-term", metavar="FILE", help="a long reference record to correct a short one by")
    wind.add_argument("--date-order", choices=DATE_ORDERS)
    wind.add_argument(
        "--site",
        metavar="NAME",
        help="which record of a table that stacks several; in a NetCDF grid, 'LAT, LON'",
    )
    wind.add_argument(
        "--roughness", dest="roughness_m", type=float, metavar="M", help="the class in a .lib file"
    )
    turbines = parser.add_argument_group("power curves")
    turbines.add_argument("--power-unit", choices=(*POWER_UNITS, NORMALISED))
    turbines.add_argument("--rated-power", dest="rated_power_mw", type=float, metavar="MW")
    turbines.add_argument("--rotor-diameter", dest="rotor_diameter_m", type=float, metavar="M")
    turbines.add_argument("--hub-height", dest="hub_height_m", type=float, metavar="M")
    turbines.add_argument(
        "--air-density",
        dest="air_density_kg_m3",
        type=float,
        metavar="KG_M3",
        help="at the site (default: the wind file's, or 1.225)",
    )


def given_options(arguments: argparse.Namespace, options: Any) -> dict[str, Any]:
    values = {field.name: getattr(arguments, field.name, None) for field in fields(options)}
    return {name: value for name, value in values.items() if value is not None}
