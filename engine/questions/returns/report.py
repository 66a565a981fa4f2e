"""The Returns answer as a summary and as JSON."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.charts import returns as charts
from engine.finance.appraisal import Appraisal
from engine.finance.economics import internal_rate
from engine.finance.risk import Risk
from engine.project.model import Project
from engine.project.money import fraction_warnings
from engine.questions.headline import headline
from engine.questions.outlook import Outlook
from engine.questions.returns import capture, shares, tables, wording
from engine.questions.verdict import Verdict
from engine.report.summary import Chart, Figure, Summary
from engine.study.model import Study
from engine.wording import counted, energy, in_millions

_CURVE_CHANCES = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])
_SOURCE = (
    "The conventions for loan and tax are those of the single-owner model in NREL's System Advisor Model."
)


def money_summary(study: Study, appraisal: Appraisal) -> Summary:
    """For bare figures, of which no uncertainty is known."""
    return Summary(
        title="Returns",
        sentence=wording.outcome(study, appraisal),
        figures=(
            wording.return_figure(appraisal),
            wording.value_figure(study, appraisal),
            wording.break_even_figure(study, appraisal),
            wording.payback_figure(appraisal),
        ),
        tables=(tables.cash_flow(study, appraisal),),
        warnings=(*fraction_warnings(study), *wording.warnings(study, appraisal)),
        assumptions=tuple(wording.assumptions(study, appraisal)),
    )


def summary(verdict: Verdict) -> Summary:
    """What cannot be built earns nothing, so it has only the verdict."""
    head, outlook = headline(verdict, "Returns"), verdict.outlook
    if outlook is None or verdict.obstacle:
        return replace(head, figures=())
    study, appraisal, project = outlook.study, outlook.appraisal, Project(outlook.study)
    fleet, market = outlook.plan.types(project), project.selling.market
    return replace(
        head,
        figures=(
            wording.value_figure(study, appraisal),
            wording.return_figure(appraisal),
            wording.break_even_figure(study, appraisal),
            p90_figure(outlook),
        ),
        remarks=tuple(filter(None, (*downside(outlook), shares.rent_words(outlook)))),
        charts=(
            Chart(
                "The owners' cash",
                lambda: charts.owners_cash(appraisal.accounts, f"{study.currency} million"),
                f"For the P50 energy, {wording.after(appraisal)}.",
            ),
            _spread_chart(outlook),
            shares.energy_chart(outlook),
            *([capture.chart(project, market, fleet)] if market else []),
        ),
        tables=(
            tables.spread(outlook),
            tables.budget(outlook),
            tables.costs(outlook),
            tables.cash_flow(study, appraisal),
        ),
        assumptions=(*wording.assumptions(study, appraisal), *capture.assumptions(project, fleet)),
        sources=(_SOURCE,),
    )


def p90_figure(outlook: Outlook) -> Figure:
    help = (
        f"The mean yearly energy over {counted(outlook.life_years, 'year')} that is reached with a chance of 90%, "
        "before ageing."
    )
    return Figure.rounded("P90 energy, GWh a year", outlook.exceedance_energy_mwh(0.9) / 1000, help)


def downside(outlook: Outlook) -> Iterator[str]:
    covered = "the energy, the price and the costs"
    if not outlook.uncertainty.covers_money:
        covered = "the wind and the energy, not prices or costs"
    yield f"A loss means less than the return asked. Its chance covers {covered}."
    ratio, speed_ms, height_m = (
        outlook.break_even_speed_ratio,
        outlook.break_even_speed_ms,
        outlook.study.wind.height_m,
    )
    if ratio is not None:
        wind = f"a wind {abs(ratio - 1):.0%} {'weaker' if ratio < 1 else 'stronger'} than assumed"
        where = f"{height_m:.4g} m" if height_m else "the hub"
        yield f"It breaks even in {wind}{f': {speed_ms:.1f} m/s at {where}' if speed_ms else ''}."
    elif outlook.plan.follows_wind and outlook.appraisal.accounts.npv_millions < 0:
        yield "Not even twice the wind speed would make it break even."
    if (cover := outlook.accounts_at(0.9, 1).min_dscr) is not None:
        covered = f"cover the loan's payment {cover:.2f} times" if cover > 0 else "leave nothing for the loan"
        yield f"In a P90 year the earnings {covered}."


def _spread_chart(outlook: Outlook) -> Chart:
    life, p50_mwh, cases = outlook.life_years, outlook.plan.energy_mwh, {"As known now": outlook.uncertainty}
    caption = "A year of measurement would not narrow it."
    if then := outlook.measured:
        cases["After a year of measurement"] = then
        caption = (
            f"A year of measurement at hub height would narrow the energy from "
            f"±{outlook.uncertainty.percent(life):.0f}% to ±{then.percent(life):.0f}%. "
            "If it confirmed the wind, P90 would be "
            f"{energy(p50_mwh * then.exceedance_share(0.9, life))} and the chance of loss "
            f"{wording.chance(outlook.chance_of_loss_with(then))}. It may also find less wind, or more."
        )

    def draw() -> Any:
        curves = {
            name: Risk(outlook.appraisal, known).values_reached(_CURVE_CHANCES)
            for name, known in cases.items()
        }
        return charts.value_by_chance(_CURVE_CHANCES, curves, in_millions(outlook.study, "Value (NPV)"))

    return Chart("The spread of the value", draw, caption)


def money_json(appraisal: Appraisal, worded: Summary) -> dict[str, Any]:
    accounts = appraisal.accounts
    columns = {
        key if key in tables.NOT_MILLIONS else f"{key}_millions": values.tolist()
        for key, values in tables.yearly(accounts).items()
    }
    return {
        "equity_npv_millions": accounts.npv_millions,
        "equity_irr_percent": wording.percent(accounts.irr),
        "project_irr_percent": wording.percent(appraisal.without_loan.irr),
        "pre_tax_irr_percent": wording.percent(internal_rate(accounts.flows.net)),
        "pre_tax_npv_millions": appraisal.npv_before_financing_millions,
        "capture_share": appraisal.economics.capture_share,
        "investment_millions": appraisal.investment_millions,
        "debt_millions": accounts.debt_millions,
        "min_dscr": accounts.min_dscr,
        "break_even_price_per_mwh": appraisal.break_even_price_per_mwh,
        "payback_years": accounts.payback_years,
        "cash_flow": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        "warnings": list(worded.warnings),
        "notes": [
            line for line in (worded.sentence, worded.advice, *worded.remarks, *worded.assumptions) if line
        ],
    }


def as_json(outlook: Outlook, worded: Summary) -> dict[str, Any]:
    known, life = outlook.uncertainty, outlook.life_years
    return {
        "verdict": worded.verdict,
        "plan": outlook.plan.question,
        "fleet": outlook.plan.fleet,
        "p50_mwh": outlook.plan.energy_mwh,
        "energy_mwh": outlook.plan.energy_mwh,
        "curtailed_mwh": outlook.plan.curtailed_mwh,
        "p75_mwh": outlook.exceedance_energy_mwh(0.75),
        "p90_mwh": outlook.exceedance_energy_mwh(0.9),
        "p75_one_year_mwh": outlook.exceedance_energy_mwh(0.75, 1),
        "p90_one_year_mwh": outlook.exceedance_energy_mwh(0.9, 1),
        "uncertainty_percent": known.percent(life),
        "uncertainty_one_year_percent": known.percent(1),
        "uncertainty_after_measuring_percent": outlook.after_measuring.percent(life),
        "uncertainties": [
            {"name": component.key, "percent": component.percent, "of": component.of}
            for component in known.components
        ],
        "energy_percent_per_speed_percent": known.sensitivity,
        "chance_of_loss": outlook.chance_of_loss,
        "min_dscr_p90": outlook.accounts_at(0.9, 1).min_dscr,
        "break_even_speed_ms": outlook.break_even_speed_ms,
        "losses_mwh": shares.losses_mwh(outlook),
        "land_rent_millions": shares.rent_millions(outlook),
        "capture_share_origin": outlook.selling.origin,
        "capture_shares": capture.by_type(Project(outlook.study)),
        "costs_millions": outlook.plan.costs,
        **money_json(outlook.appraisal, worded),
    }
