"""What would turn "may pay" into "pays": a measurement, a contract, quotes, or a better price."""

import math
from dataclasses import replace
from itertools import combinations

from engine.finance.appraisal import least_that_pays
from engine.finance.economics import Economics
from engine.finance.risk import Risk
from engine.project.uncertainty import as_entered, money_components
from engine.questions.outlook import Outlook
from engine.questions.returns import wording
from engine.wording import counted, listed

MOST_CHANCE_OF_LOSS = 0.1
# As long as an auction's award commonly runs.
CONTRACT_YEARS = 20
_MOST_PRICE_RATIO = 5


def what_would_settle(outlook: Outlook) -> str:
    """The fewest steps that do it at today's price; else all of them, with the price that it takes."""
    steps = _open_steps(outlook)
    for count in range(1, len(steps) + 1):
        chance, taken = min(
            (_chance(outlook, some, _terms(outlook, some)), some) for some in combinations(steps, count)
        )
        if chance <= MOST_CHANCE_OF_LOSS:
            confirmed = [
                part for step, part in (("measure", "the wind"), ("quotes", "the costs")) if step in taken
            ]
            then = f"If that confirmed {listed(confirmed)}, the" if confirmed else "The"
            return (
                f"{_in_words(outlook, taken, _terms(outlook, taken))} would settle it. {then} chance of loss would "
                f"be {wording.chance(chance)}."
            )
    if not outlook.uncertainty.covers_money:
        return _by_price_alone(outlook)
    terms = _terms(outlook, steps)
    price = _settling_price(outlook, steps, terms)
    if price is None:
        return ""
    if "contract" in steps:
        today = wording.per_mwh(outlook.study, terms.first_price_per_mwh)
        return (
            f"{_in_words(outlook, steps, terms.with_first_price(price))} would settle it. Your price gives the farm "
            f"about {today}."
        )
    also = f", with {_in_words(outlook, steps, terms, opens=False)}," if steps else ""
    return f"A price of {wording.per_mwh(outlook.study, price)}{also} would settle it."


def _open_steps(outlook: Outlook) -> tuple[str, ...]:
    """A line that the visitor has entered stays as it is, so no step narrows it."""
    entered, covers_money = outlook.study.uncertainty, outlook.uncertainty.covers_money
    is_open = {
        "measure": outlook.measured is not None,
        "quotes": covers_money and entered.costs_percent is None and outlook.quoted_share < 1,
        "contract": covers_money
        and entered.price_percent is None
        and not outlook.plan.economics.contract_years,
    }
    return tuple(step for step in is_open if is_open[step])


def _terms(outlook: Outlook, steps: tuple[str, ...]) -> Economics:
    terms = outlook.plan.economics
    if "contract" not in steps:
        return terms
    fixed = terms.with_contract(min(CONTRACT_YEARS, terms.life_years))
    return fixed.with_first_price(math.ceil(fixed.first_price_per_mwh - 1e-9))


def _chance(outlook: Outlook, steps: tuple[str, ...], terms: Economics) -> float:
    known = outlook.measured if outlook.measured and "measure" in steps else outlook.uncertainty
    usual = money_components(
        outlook.study, outlook.selling, terms, 1.0 if "quotes" in steps else outlook.quoted_share
    )
    known = known.with_components(as_entered(outlook.study, usual).components)
    return Risk(replace(outlook.appraisal, economics=terms), known).chance_below(0.0)


def _settling_price(outlook: Outlook, steps: tuple[str, ...], terms: Economics) -> int | None:
    def safety(price: float) -> float:
        chance = _chance(outlook, steps, terms.with_first_price(price))
        return math.log(MOST_CHANCE_OF_LOSS / max(chance, 1e-3))

    now = terms.first_price_per_mwh
    price = least_that_pays(safety, min(_MOST_PRICE_RATIO * now, 1e9), now, tolerance=0.004)
    return math.ceil(price) if price else None


def _by_price_alone(outlook: Outlook) -> str:
    price, words = _settling_price(outlook, (), outlook.plan.economics), []
    if price:
        words.append(f"A price of {wording.per_mwh(outlook.study, price)} would settle it.")
    if outlook.measured:
        chance = wording.chance(outlook.chance_of_loss_with(outlook.measured))
        words.append(f"Even if a year of measurement confirmed the wind, that chance would be {chance}.")
    return " ".join(words)


def _in_words(outlook: Outlook, steps: tuple[str, ...], terms: Economics, *, opens: bool = True) -> str:
    price = wording.per_mwh(outlook.study, terms.first_price_per_mwh)
    words = {
        "measure": "a year of measurement at hub height",
        "quotes": "quotes for the turbines",
        "contract": f"a contract for {counted(terms.contract_years, 'year')} at {price}",
    }
    text = listed(words[step] for step in steps)
    return text[0].upper() + text[1:] if opens else text
