"""The one verdict on a project, which every page, command and report leads with."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

from engine.errors import InputError, WindplanError
from engine.layout.feasibility import tip_heights_m
from engine.layout.home_rules import check_at
from engine.project.limits import with_budget, with_most_turbines
from engine.project.model import Project
from engine.project.money import fraction_warnings
from engine.project.site import homes_of, site_of
from engine.project.site_notes import land_left, lies_at_sea, no_room, outgrown_fetch
from engine.project.sources import is_assumed
from engine.project.turbines import TooTallError
from engine.questions.next_steps import MOST_CHANCE_OF_LOSS, what_would_settle
from engine.questions.outlook import Outlook
from engine.questions.plan import Plan, plan_of
from engine.questions.plan_choice import placing
from engine.questions.registry import planned_question
from engine.questions.returns import capture, wording
from engine.study.model import Study
from engine.wording import counted, listed, money

Kind = Literal["cannot_be_built", "does_not_pay", "may_pay", "pays"]
TITLES: dict[str, str] = {
    "cannot_be_built": "Cannot be built",
    "does_not_pay": "Does not pay",
    "may_pay": "May pay",
    "pays": "Pays",
}
# Of the energy sold. A fleet that is bought for its energy can be far too large for its connection.
_MUCH_CURTAILED = 0.1


@dataclass(frozen=True)
class Offer:
    """A change that would lift an obstacle. Only the visitor makes it."""

    words: str
    change: Callable[[Study], Study]


@dataclass(frozen=True, eq=False)
class Verdict:
    """`outlook` is None where nothing at all can be built. `obstacle` names the rule that stands in the way."""

    kind: Kind
    study: Study
    outlook: Outlook | None
    obstacle: str = ""
    offers: tuple[Offer, ...] = ()
    smaller_type_may_do: bool = False

    @property
    def sentence(self) -> str:
        if self.outlook is None or self.obstacle:
            return f"{TITLES[self.kind]}. {self.obstacle}"
        appraisal, value = self.outlook.appraisal, self.outlook.appraisal.value_millions
        amount = f"{money(self.study, abs(value), 2)} {wording.after(appraisal)}"
        outcome = f"loses {amount}" if value < 0 else f"is worth {amount}"
        chance = self.outlook.chance_of_loss
        if self.kind == "may_pay" and chance <= MOST_CHANCE_OF_LOSS:
            # The small chance rests on the input in doubt, and would be quoted without the doubt.
            risk = " An input is in doubt, so the chance of loss is not known."
        else:
            risk = "" if value < 0 else f" The chance of loss is {wording.chance(chance)}."
        return f"{TITLES[self.kind]}. {_subject(self.outlook)} {outcome}.{risk}"

    @cached_property
    def advice(self) -> str:
        """What would change the verdict, or settle it."""
        outlook = self.outlook
        if outlook is None or self.obstacle:
            ways = [offer.words[0].lower() + offer.words[1:] for offer in self.offers]
            if outlook and outlook.plan.layout:
                ways.append("move the turbines or plan again")
            if self.smaller_type_may_do:
                ways.append("add a smaller type on the Turbines page")
            return f"To change that, {listed(ways, joint='or')}." if ways else ""
        if self.kind == "pays":
            return ""
        if self.kind == "does_not_pay":
            price = outlook.appraisal.break_even_price_per_mwh
            ways = [f"It would break even at {wording.per_mwh(self.study, price)}."] if price else []
            plan = outlook.plan
            if plan.turbines > 1 and plan.curtailed_mwh > _MUCH_CURTAILED * plan.energy_mwh:
                ways.append("Fewer turbines would lose less to the export limit, and may pay.")
            return " ".join(ways)
        return _unsettled(outlook) or what_would_settle(outlook)


def verdict_on(study: Study, plan: Plan | None = None, *, failure: str = "") -> Verdict:
    """For the study's plan, unless another is given. Where there is none, `failure` says why its search found none."""
    has_none = plan is None and planned_question(study) == "layout" and not study.part("layout.result")
    if has_none or (plan is None and failure):
        if found := dead_end(study):
            return found
        if not failure:
            raise InputError("The study holds no layout yet. Search for one first.")
        return Verdict("cannot_be_built", study, None, failure, tuple(_free_choice(study)))
    try:
        plan = plan or plan_of(study)
    except WindplanError:
        if found := dead_end(study):
            return found
        raise
    outlook = Outlook(study, plan)
    if plan.faults:
        is_the_visitors = plan.layout and plan.layout.result.is_the_visitors
        if not is_the_visitors and (found := dead_end(study)):
            return found
        return Verdict("cannot_be_built", study, outlook, plan.faults[0], tuple(_offers(study, plan)))
    if outlook.appraisal.value_millions < 0:
        return Verdict("does_not_pay", study, outlook)
    is_sure = outlook.chance_of_loss <= MOST_CHANCE_OF_LOSS and not _unsettled(outlook)
    return Verdict("pays" if is_sure else "may_pay", study, outlook)


def dead_end(study: Study) -> Verdict | None:
    """Where not even one turbine can be built, which is known without a search."""
    project = Project(study)

    def because(words: str, *offers: Offer) -> Verdict:
        # The limit that an offer lifts may be the law, and the library has smaller types than a study starts with.
        return Verdict("cannot_be_built", study, None, words, offers, smaller_type_may_do=bool(offers))

    with suppress(InputError):
        if project.has_land and project.land.allowed.is_empty:
            if lies_at_sea(project.layout.site):
                return because(land_left(study))
            return because(f"{land_left(study)} Draw other land, or change the distances on the Site page.")
        if "turbines" in project.own_parts:
            return None
        try:
            cheapest = min(map(project.fleet_cost_millions, project.turbines))
        except TooTallError as error:
            return because(str(error), _taller(error.least_tip_m))
        if (room := project.room_by_day) and not room.packings:
            limit_dba = room.noise_limit_that_fits_dba
            return because(no_room(study, room), *(_louder(study, limit_dba) if limit_dba else ()))
        if (budget := project.limits.budget_millions) and budget < cheapest:
            words = f"A budget of {money(study, budget)} buys no turbine: the cheapest takes {money(study, cheapest)}."
            return because(words, _richer(study, 1.05 * cheapest))
    return None


def _subject(outlook: Outlook) -> str:
    study, plan = outlook.study, outlook.plan
    turbines = counted(plan.turbines, "turbine")
    where = " in an invented wind" if is_assumed(study, "wind") and not outlook.has_own_wind else ""
    if plan.layout is None:
        return f"The plan of {turbines}{where}, not placed,"
    if is_assumed(study, "site") and Project(study).has_land:
        where = " on invented land"
    return f"{'Your layout' if plan.layout.result.is_the_visitors else 'The plan'} of {turbines}{where}"


def _unsettled(outlook: Outlook) -> str:
    """Why nothing is said to pay, however small the chance of loss comes out; else empty."""
    study = outlook.study
    # A return of 0.08% is met by almost any farm.
    if any(each.severity == "major" for each in fraction_warnings(study)):
        return "Check the rates first: one looks a hundred times too small."
    project = Project(study)
    if project.selling.market and capture.unusual_share(project, outlook.plan.types(project)):
        return "The hourly prices may not go with this wind. If they do, remove them and type the share on Money."
    is_at_sea = study.part("layout.site.offshore") and "turbines" not in project.own_parts
    if is_at_sea and all(entry.purchase_cost_millions is None for entry in project.entries):
        return (
            "The assumed costs are those on land, and building at sea costs far more. Enter your own prices."
        )
    if (fetch := study.wind.fetch) and "wind" not in project.own_parts:
        site = site_of(study)
        if fetch.reads_high:
            return "This wind was fetched by an earlier Windplan, and reads high. Fetch it again on the Site page."
        if project.has_land and not (site.surroundings or site.homes or site.offshore) and site.is_on_map:
            return "It is not known where the homes are. Fetch the surroundings on the Site page."
    if project.has_land and (outgrown := outgrown_fetch(study)):
        return f"{outgrown} Fetch again on the Site page."
    if project.has_land and study.wind.resource and not (project.terrain and project.terrain.resource):
        return "The wind's resource grid does not lie on this land. Upload the wind or the land again."
    reason = project.terrain.unsettled if project.has_land and project.terrain else ""
    return reason and f"{reason} Only a measurement on the site can settle it."


def _offers(study: Study, plan: Plan) -> Iterator[Offer]:
    broken, found = {fault.code for fault in plan.faults}, plan.layout
    if "budget" in broken:
        yield _richer(study, plan.investment_millions)
    if "count" in broken:
        yield Offer(
            f"Allow {counted(plan.turbines, 'turbine')}", partial(with_most_turbines, most=plan.turbines)
        )
    if "types" in broken:
        yield Offer(
            f"Allow {len(plan.fleet)} types", lambda now: now.changed_at("limits.most_types", len(plan.fleet))
        )
    if "room" in broken:
        yield Offer("Plan what fits the land", partial(placing, question=None))
    if found and "tip_height" in broken:
        yield _taller(float(tip_heights_m(found.problem, found.evaluation.layout).max()))
    if found and found.problem.receptors and "noise" in broken:
        check = check_at(found.problem.receptors, found.problem.types, found.evaluation.layout)
        homes = homes_of(Project(study).layout.site)
        if not any(
            home.noise_limit_dba for home, is_loud in zip(homes, check.too_loud, strict=True) if is_loud
        ):
            yield from _louder(study, math.ceil(check.noise_dba[check.too_loud].max()))


def _free_choice(study: Study) -> Iterator[Offer]:
    if study.part("layout.turbines.fleet") or study.part("layout.turbines.fleet_from"):
        yield Offer("Let the search choose the fleet", partial(placing, question=None))


def _richer(study: Study, millions: float) -> Offer:
    enough = math.ceil(10 * millions) / 10
    return Offer(f"Raise the budget to {money(study, enough, 12)}", partial(with_budget, millions=enough))


def _taller(tip_m: float) -> Offer:
    whole_m = math.ceil(tip_m - 1e-9)
    return Offer(
        f"Allow a tip height of {whole_m} m", lambda now: now.changed_at("limits.tip_height_m", whole_m)
    )


def _louder(study: Study, limit_dba: int) -> Iterator[Offer]:
    homes = Project(study).layout.homes
    by_day = homes.changed(noise_limit_dba=limit_dba)
    if homes.night_limit_dba is None:
        yield Offer(f"Allow {limit_dba} dB(A) at homes", lambda now: now.changed_at("layout.homes", by_day))
    night_dba = homes.night_limit_dba or homes.noise_limit_dba
    yield Offer(
        f"Allow {limit_dba} dB(A) by day only",
        lambda now: now.changed_at("layout.homes", by_day.changed(night_limit_dba=night_dba)),
    )
