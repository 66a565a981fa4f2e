"""`windplan returns`."""

import argparse
from pathlib import Path

from engine.cli.output import Output, summary_text
from engine.cli.price_flags import add_price_flags, with_price_flags
from engine.cli.study_flags import add_limit_flags, study_in, with_limit_flags
from engine.errors import InputError, require_between, require_positive
from engine.finance.appraisal import Appraisal
from engine.project.market import checked_share
from engine.project.model import Project
from engine.questions.registry import solve
from engine.questions.returns import report
from engine.study.base import LARGEST_NUMBER
from engine.study.market import MarketSettings
from engine.study.model import Study

_MONEY = "layout.economics."
# Flag, its type, its placeholder, the path that it sets, and its help.
_FLAGS = (
    ("price", float, "P", _MONEY + "price_per_mwh", "the market price per MWh in year 1"),
    ("price-growth", float, "PERCENT", _MONEY + "price_growth_percent", "a year, inflation included"),
    ("contract-price", float, "P", _MONEY + "contract_price_per_mwh", "a fixed price per MWh"),
    ("contract-years", int, "N", _MONEY + "contract_years", "how long the fixed price holds"),
    ("running-cost", float, "C", _MONEY + "running_cost_per_kw_year", "per kW and year"),
    ("running-cost-per-mwh", float, "C", _MONEY + "running_cost_per_mwh", "per MWh"),
    (
        "running-cost-growth",
        float,
        "PERCENT",
        _MONEY + "running_cost_growth_percent",
        "a year, inflation included",
    ),
    ("years", int, "N", _MONEY + "life_years", "the farm's life"),
    ("degradation", float, "PERCENT", _MONEY + "degradation_percent", "energy lost each year"),
    ("discount-rate", float, "PERCENT", "financing.owners_rate_percent", "nominal, on the owners' cash"),
    ("tax", float, "PERCENT", "financing.tax_percent", "of the profit"),
    ("depreciation-years", int, "N", "financing.depreciation_years", "straight-line; the life unless given"),
    ("debt", float, "PERCENT", "financing.debt_percent", "a loan of this share of the investment"),
    ("cover", float, "RATIO", "financing.cover_ratio", "a loan sized by this cover (DSCR)"),
    ("interest", float, "PERCENT", "financing.interest_percent", "on the loan"),
    ("loan-years", int, "N", "financing.loan_years", "the life unless given"),
)
_ZERO_WHEN_BARE = (
    "price_growth_percent",
    "running_cost_per_kw_year",
    "running_cost_growth_percent",
    "decommissioning_percent",
    "residual_value_percent",
    "inflation_percent",
)


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--study", type=Path, metavar="FILE", help="a saved study")
    source.add_argument("--example", metavar="NAME", help="an example, such as invented-project")
    source.add_argument("--energy", type=float, metavar="MWH", help="the net energy of year 1")
    parser.add_argument("--rating", type=float, metavar="MW", help="with --energy")
    parser.add_argument("--investment", type=float, metavar="MILLIONS", help="with --energy")
    loan = parser.add_mutually_exclusive_group()
    for flag, kind, placeholder, _, help in _FLAGS:
        group = loan if flag in ("debt", "cover") else parser
        group.add_argument(f"--{flag}", type=kind, metavar=placeholder, help=help)
    parser.add_argument("--half-year", action="store_true", help="year 1 takes half a year's depreciation")
    parser.add_argument(
        "--refund-losses", action="store_true", help="refund a tax loss, not carry it forward"
    )
    parser.add_argument(
        "--capture-share", type=float, metavar="SHARE", help="multiplies the market price, such as 0.8"
    )
    add_limit_flags(parser)
    add_price_flags(parser)


def run(arguments: argparse.Namespace) -> Output:

    given = [figure is not None for figure in (arguments.energy, arguments.rating, arguments.investment)]
    if any(given) and not all(given):
        raise InputError("--energy, --rating and --investment go together, and without a study.")
    if all(given) and (arguments.tip_height, arguments.export_limit) != (None, None):
        raise InputError(
            "--tip-height and --export-limit need a study, which has the turbines' sizes and curves."
        )
    if arguments.prices and arguments.capture_share is not None:
        raise InputError("--prices computes the share that --capture-share states. Give only one of them.")
    if all(given) and arguments.prices:
        raise InputError(
            "--prices needs a study, which has the wind's hours. With --energy, give --capture-share."
        )
    if all(given):
        return _bare(arguments)
    study = with_limit_flags(study_in(arguments), arguments)
    answer = solve(_with_flags(study, arguments), "returns")
    return Output(answer.data, summary_text(answer.summaries[0]))


def _bare(arguments: argparse.Namespace) -> Output:

    figures = {
        "The energy": arguments.energy,
        "The rating": arguments.rating,
        "The investment": arguments.investment,
    }
    for what, figure in figures.items():
        require_positive(figure, what)
        require_between(figure, 1e-9, LARGEST_NUMBER, what)
    blank = Study().changed(
        layout={"economics": dict.fromkeys(_ZERO_WHEN_BARE, 0)}, financing={"interest_percent": 0}
    )
    project = Project(_with_flags(blank, arguments))
    appraisal = Appraisal(
        arguments.energy, arguments.rating, arguments.investment, project.money, project.financing
    ).checked()
    worded = report.money_summary(project.study, appraisal)
    return Output(report.money_json(appraisal, worded), summary_text(worded))


def _with_flags(study: Study, arguments: argparse.Namespace) -> Study:
    has_contract = study.layout and study.layout.economics.contract_years
    if not has_contract and (arguments.contract_price is None) == bool(arguments.contract_years):
        raise InputError("--contract-price and --contract-years go together.")
    changes = {
        path: value
        for flag, _, _, path, _ in _FLAGS
        if (value := getattr(arguments, flag.replace("-", "_"))) is not None
    }
    changes |= {
        f"financing.{name}": True for name in ("half_year", "refund_losses") if getattr(arguments, name)
    }
    if arguments.capture_share is not None:
        changes["market"] = MarketSettings(
            price_is="mean", capture_share=checked_share(arguments.capture_share)
        )
    if arguments.debt is not None or arguments.cover is not None:
        changes["financing.loan"] = "share" if arguments.cover is None else "cover"
    if arguments.discount_rate is not None and study.financing.owners_rate_percent is None:
        changes[_MONEY + "discount_rate_percent"] = arguments.discount_rate
    if study.layout is None and any(path.startswith(_MONEY) for path in changes):
        study = study.changed(layout={}).changed_at("limits.land", "none")
    for path, value in changes.items():
        study = study.changed_at(path, value)
    if study.financing.loan == "none" and (arguments.interest or arguments.loan_years):
        raise InputError("--interest and --loan-years need a loan: add --debt or --cover.")
    return with_price_flags(study, arguments)
