"""The layout answer's small print."""

import math
from collections.abc import Iterator
from dataclasses import replace

from engine.layout.routes import barriers_of
from engine.project import published
from engine.project.model import Project
from engine.project.scenarios import uses_range
from engine.project.site_notes import site_assumptions, site_warnings
from engine.project.sources import is_assumed
from engine.project.terrain import FLAT
from engine.project.turbine_notes import turbine_warnings
from engine.project.uncertainty import speed_spread_percent
from engine.project.wind_notes import wind_warnings
from engine.questions.layout import at_homes, at_homes_words
from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.layout.inputs import settings_of
from engine.questions.layout.wording import CRITERION_LABELS, describe_criterion
from engine.questions.returns.wording import after, selling
from engine.turbines.turbine import Turbine
from engine.wakes.scenarios import WindTable
from engine.wording import Caution, cautions, counted, energy, gravest_first, money

# A gain has shrunk when less than this share of it is left; gains below a share of the value are not judged.
KEPT_GAIN = 0.75
NOTABLE_GAIN = 1e-4
FEW_DIRECTIONS = 72

_ENDINGS = {
    "time": "ran until its time was up",
    "generations": "ran for the generations asked for",
    "converged": "ended when it no longer improved",
    "stopped": "was stopped",
}


def warnings(answer: LayoutAnswer) -> tuple[Caution, ...]:
    project, near = Project(answer.study), at_homes.of_answer(answer)
    layout, types = answer.evaluation.layout, answer.problem.types
    placed = sorted(set(zip(layout.type_index.tolist(), layout.hub_height_m.tolist(), strict=True)))
    built = [replace(types[index], hub_height_m=hub_m) for index, hub_m in placed]
    reported = near.check.shadow_faults if near and near.receptors.shadow_rule == "report" else []
    return gravest_first(
        [
            *answer.faults,
            *cautions(_of_the_search(answer), "search"),
            *cautions(reported, "shadow"),
            *cautions(published.warnings(answer.study, project.layout), "example"),
            *cautions([*site_warnings(answer.study), *_of_the_land(answer)], "site"),
            *cautions(_of_the_wind(answer), "wind"),
            *cautions(
                turbine_warnings(project, built, in_its_wind="wind" not in project.own_parts), "turbines"
            ),
            *cautions(at_homes_words.doubts(near) if near else (), "homes", "minor"),
        ]
    )


def _of_the_search(answer: LayoutAnswer) -> Iterator[str]:
    scored, result = answer.evaluation, answer.result
    if answer.hindrance:
        yield f"These figures are for the stored layout as it stands. {answer.hindrance}"
    elif result.is_the_visitors:
        pass
    elif not answer.is_current:
        yield Caution(
            "The inputs have changed since this layout was found. The figures are for the new inputs; search again.",
            "stale",
        )
    elif result.stopped_because == "stopped":
        yield "The search was stopped early, so a better layout may exist."
    elif (
        not result.knows_financing
        and scored.appraisal.is_financed
        and answer.problem.criterion.kind != "energy"
    ):
        yield "This layout was chosen for its value before tax and loan. A new search may find the owners more."
    if answer.start_faults:
        yield f"Your start layout breaks a rule, so the search could not keep it. {' '.join(answer.start_faults)}"
    if answer.problem.criterion.kind == "energy" or scored.appraisal.value_millions < 0:
        return
    if scored.value < 0:
        measure = CRITERION_LABELS[answer.problem.criterion.kind].lower()
        yield f"By your own measure ({measure}) it loses {money(answer.study, -scored.value, 2)}."
    elif scored.value < answer.least_npv_millions:
        yield f"It is worth less than the {answer.least_npv_millions:,.10g} million that you would accept."


def _of_the_land(answer: LayoutAnswer) -> Iterator[str]:
    if answer.evaluation.investment.crosses_a_barrier:
        yield "A road or cable has no way round what it may not cross. It is priced as if it ran straight over."
    for exclusion in answer.problem.land.exclusions:
        if not exclusion.setback_m and exclusion.shape.area == 0:
            yield f"The exclusion “{exclusion.name}” is a line or a point with no setback, so it excludes nothing."


def _of_the_wind(answer: LayoutAnswer) -> Iterator[str]:
    study, problem = answer.study, answer.problem
    tables = [scenario.wind for scenario in problem.scenarios if isinstance(scenario.wind, WindTable)]
    if tables and (fewest := min(len(table.directions_deg) for table in tables)) < FEW_DIRECTIONS:
        yield (
            f"The wind blows from only {fewest} exact directions, and a search hides turbines between them. "
            "A real farm with this layout would lose more to wakes."
        )
    if tables and (least := min(table.probability.sum() for table in tables)) < 0.99:
        yield f"A wind table covers only {least:.0%} of the time; the rest is taken to be calm."
    if "wind" not in Project(study).own_parts:
        yield from wind_warnings(study.wind)
        if study.wind.interval.used and not uses_range(study):
            yield "These scenarios do not use the study's range of wind. Choose “From the study's wind” to use it."
        if study.wind.rose is None:
            yield "The study's wind has no directions, so all are taken as equally likely. A rose moves the layout."
        elif is_assumed(study, "wind"):
            words = (
                "The wind's speeds and directions are an example's. Enter or upload yours on the Wind page."
            )
            yield Caution(words, "example_wind")
        elif study.wind.rose.is_example:
            yield "The wind's directions are an example's, not your site's. Your own rose will move the layout."


def doubtful_gains(answer: LayoutAnswer) -> Iterator[str]:
    """Apart from the other warnings, since it scores other layouts."""

    def worded(gain: float) -> str:
        return energy(gain) if answer.problem.criterion.kind == "energy" else money(answer.study, gain)

    for check in answer.gain_checks:
        if (
            check.gain > NOTABLE_GAIN * abs(answer.evaluation.value)
            and check.other_gain < KEPT_GAIN * check.gain
        ):
            yield (
                f"The gain over “{check.baseline.label}” shrinks from {worded(check.gain)} to "
                f"{worded(check.other_gain)} when checked with {check.other_model.explained}: part of it rests on "
                "how wakes are modelled."
            )


def assumptions(answer: LayoutAnswer) -> Iterator[str]:
    problem, settings, result = answer.problem, settings_of(answer.study), answer.result
    yield from published.caveats(settings)
    yield describe_criterion(answer.study)
    yield _wind(answer)
    yield terrain.words if (terrain := Project(answer.study).terrain) else FLAT
    yield from _turbines(answer)
    tabled = all(isinstance(scenario.wind, WindTable) for scenario in problem.scenarios)
    yield (
        f"Wakes: {problem.wake.explained} with a growth of {problem.wake.growth_rate:g}{_growth(answer)}"
        ", computed "
        f"for {'the directions of the wind table' if tabled else 'every degree'}. Turbines stand at least "
        f"{problem.spacing_diameters:g} rotor diameters apart."
    )
    if problem.standing:
        yield (
            f"Curves and thrust are modelled for the {counted(len(problem.standing), 'standing turbine')}, in the "
            "site's wind. These wake models fade sooner than a large farm's wake does over kilometres."
        )
    if rows := problem.rows:
        yield f"Turbines stand in at most {counted(rows.most, 'straight row')} at a bearing of {rows.bearing_deg:g}°."
    whose = "the study's" if settings.losses_percent is None else "the layout's own"
    yield f"Other losses: {1 - problem.share_after_losses:.1%} ({whose}). A year has {problem.hours_per_year:,g} hours."
    if math.isfinite(export_mw := problem.economics.export_mw):
        yield (
            f"The connection carries {export_mw:g} MW, and is priced for no more. The farm's power is cut to that "
            "after wakes and before the other losses, since an outage does not lower every peak."
        )
    yield from site_assumptions(answer.study)
    yield from _money(answer)
    if not result.is_the_visitors:
        yield (
            f"The search (seed {result.seed}, generations {result.generations:,}) {_ENDINGS[result.stopped_because]}. "
            "It gives the best layout found, with no proof that none is better."
        )


def sources(answer: LayoutAnswer) -> Iterator[str]:
    yield "Method: “Optimization of Wind Farm Turbine Layout Including Decision Making Under Risk”."
    yield f"Wakes: {answer.problem.wake.definition.source}."
    for kind in _built(answer):
        if kind.source:
            yield f"{kind.name}: {kind.source.rstrip('.')}."


def _growth(answer: LayoutAnswer) -> str:
    settings = settings_of(answer.study)
    wake, offshore = settings.wake, settings.site.offshore
    if wake.growth is not None or wake.model not in ("jensen", "gaussian"):
        return ""
    if wake.follows_site and answer.problem.wake.definition.site_growths:
        return f", as is customary {'at sea' if offshore else 'on land'}"
    return "" if offshore else ", which suits the sea and overstates the loss on land"


def _built(answer: LayoutAnswer) -> list[Turbine]:
    return [answer.problem.types[index] for index in sorted(set(answer.evaluation.layout.type_index))]


def _wind(answer: LayoutAnswer) -> str:
    problem, wind, source = answer.problem, answer.study.wind, settings_of(answer.study).scenarios.source
    in_air = "" if source == "entered" else f"in air of {Project(answer.study).climate.air.density_words}"
    spread = speed_spread_percent(answer.study) if source == "study" and not uses_range(answer.study) else 0
    origin = {
        "study": f"the ends and middle of the study's range of wind ({wind.source}), {in_air}"
        if uses_range(answer.study)
        else f"made from the study's wind ({wind.source}) and the budget of uncertainties on Returns, which together "
        f"come to ±{spread:g}% of speed; they average the wind's energy, {in_air}",
        "entered": "entered with the layout; the study's wind is not used, and power curves are taken as they are",
        "offsets": f"made from the study's wind ({wind.source}), {in_air}",
        "years": f"one for each nearly whole year of the study's record ({wind.source}), scaled together to the "
        f"study's wind, {in_air}",
    }[source]
    shear = problem.air.shear
    law = (
        f"a shear exponent of {shear.exponent:g}"
        if shear.law == "power"
        else f"a roughness of {shear.roughness_m:g} m"
    )
    height = "every hub" if problem.air.height_m is None else f"{problem.air.height_m:g} m, with {law}"
    overstated = ", which overstates the risk: good and bad years partly cancel" if source == "years" else ""
    return (
        f"Wind scenarios ({len(problem.scenarios)}): {origin}. The wind holds at {height}. "
        f"Each scenario lasts for the farm's whole life{overstated}."
    )


def _turbines(answer: LayoutAnswer) -> Iterator[str]:
    built = _built(answer)
    quoted = {
        each.name for each in answer.study.catalogue.turbines if each.purchase_cost_millions is not None
    }
    if "turbines" in Project(answer.study).own_parts:
        yield "Turbines and their prices are the layout's own; the study's catalogue is not used."
    else:
        yield "Turbines come from the study's catalogue; a price holds tower, installation and ordinary foundation."
        if names := [kind.name for kind in built if kind.name not in quoted]:
            yield f"Prices are indicative, from the cost model, for {', '.join(names)}."
    if names := [kind.name for kind in built if kind.kind == "modelled"]:
        yield f"The power curve is modelled from rating and rotor for {', '.join(names)}."
    names = [kind.name for kind in built if kind.rotor.thrust_is_modelled]
    if names and answer.problem.wake.definition.fixed_thrust is None:
        yield f"Thrust is modelled from the power curve for {', '.join(names)}."


def _money(answer: LayoutAnswer) -> Iterator[str]:
    prices, land, unit = settings_of(answer.study).economics, answer.problem.land, answer.currency
    case = answer.evaluation.appraisal
    yield (
        f"Values are the owners', {after(case)}: sales at {selling(answer.study, case.economics)}; {prices.life_years} "
        f"years discounted at {100 * case.financing.owners_rate:.3g}%. The Money page lists the costs."
    )
    course = (
        f"go round what they may not cross, which adds {answer.evaluation.investment.road_detours_m / 1000:z,.2f} km"
        if barriers_of(land)
        else "run straight"
    )
    start = (
        "between the turbines only, as the site has no road"
        if land.road.is_empty
        else "from the existing road"
    )
    cables = f"Cables cost {prices.cable_cost_per_m:,g} per metre and " + (
        "follow the roads" if land.substation_m is None else "run from the substation"
    )
    yield (
        f"Roads cost {prices.road_cost_per_m:,g} {unit} per metre and {course}, {start}. "
        f"{cables if prices.electrical == 'cables' else 'Electrical works cost as much as roads and foundations'}."
    )
