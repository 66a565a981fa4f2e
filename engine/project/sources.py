"""Where each part of the project came from, so that nobody takes an assumption for their own figure."""

from dataclasses import dataclass
from typing import Literal

from engine.errors import WindplanError
from engine.project.model import Project
from engine.study.examples import published_examples, starting_study
from engine.study.layout import LayoutSettings
from engine.study.model import Assumable, Study
from engine.study.portfolio import PortfolioSettings
from engine.wording import amount, counted

Origin = Literal["entered", "file", "fetched", "assumed"]


@dataclass(frozen=True)
class Source:
    """`part` is also the name of its page, and `todo` what would replace an assumption."""

    part: str
    origin: Origin
    words: str
    todo: str = ""


def sources_of(project: Project) -> tuple[Source, ...]:
    """Never fails: a part that makes no sense yet says so."""
    found = []
    for part, describe in (("site", _site), ("wind", _wind), ("turbines", _turbines), ("money", _money)):
        try:
            found.append(Source(part, *describe(project)))
        except WindplanError:
            found.append(Source(part, "assumed", "missing or faulty", "Mend it"))
    return tuple(found)


def is_assumed(study: Study, part: Assumable) -> bool:
    """Whether this part is still an example's."""
    return part in study.assumed if study.assumed is not None else _is_an_examples(study, part)


def _is_an_examples(study: Study, part: Assumable) -> bool:
    """A study that does not record its assumptions is compared with the examples."""
    opening = starting_study()
    if part == "wind":
        speeds = [(w.scale_ms, w.shape, w.height_m) for w in (study.wind, Study().wind, opening.wind)]
        return study.wind.upload is None and speeds[0] in speeds[1:]

    def telling(layout: LayoutSettings | None) -> object:
        site, money = (layout or LayoutSettings()).site, (layout or LayoutSettings()).economics
        if part == "price":
            return money.price_per_mwh, money.contract_years
        return {"polygons": site.parcels, "circle": site.radius_m}.get(
            site.kind, (site.width_m, site.height_m)
        )

    others = (Study(), opening, *published_examples("layout").values())
    return any(telling(study.layout) == telling(other.layout) for other in others)


def has_invented_sites(portfolio: PortfolioSettings) -> bool:
    """By their figures: a limit or another name does not make a site the visitor's."""
    invented = [(site.means, site.deviations) for site in starting_study().at("portfolio.statistics.sites")]
    return portfolio.source == "statistics" and any(
        site.used and (site.means, site.deviations) in invented for site in portfolio.statistics.sites
    )


def _site(project: Project) -> tuple[Origin, str, str]:
    if project.study.limits.land == "none":
        return "assumed", "no land yet", "Set out your land, once you have some"
    site, area = (
        (project.study.layout or LayoutSettings()).site,
        f"{project.land.boundary.area / 1e4:,.0f} ha",
    )
    if is_assumed(project.study, "site"):
        return "assumed", f"an invented one of {area}", "Set out your own land"
    if site.surroundings:
        left = f"{project.land.allowed.area / 1e4:,.0f} ha free of what OpenStreetMap shows"
        return "fetched", f"{site.name}, {area}; {left}", ""
    if site.is_on_map and not site.offshore:
        return "entered", f"{site.name}, {area}; homes were not checked", "Fetch its surroundings"
    return "entered", f"{site.name}, {area}", ""


def _wind(project: Project) -> tuple[Origin, str, str]:
    wind = project.study.wind
    speed = f"{project.climate.mean_speed_ms:.1f} m/s at {f'{wind.height_m:.4g} m' if wind.height_m else 'the hub'}"
    if is_assumed(project.study, "wind"):
        return "assumed", f"an invented {speed}", "Enter or upload your wind"
    if wind.upload:
        origin: Origin = "fetched" if wind.fetch else "file"
        return (
            origin,
            f"{speed}, {'adjusted from' if project.climate.adjusted else 'from'} {wind.source}",
            "",
        )
    return "entered", f"{speed}, as entered", ""


def _turbines(project: Project) -> tuple[Origin, str, str]:
    types, entries = counted(len(project.turbines), "type"), project.entries
    if assumed := sum(entry.purchase_cost_millions is None for entry in entries):
        share = "" if assumed == len(entries) else f", {assumed} of them"
        return "assumed", f"{types}{share} at assumed prices", "Enter your quotes"
    return "entered", f"{types} at the prices given", ""


def _money(project: Project) -> tuple[Origin, str, str]:
    price = f"{amount(project.study, f'{project.money.first_price_per_mwh:,g}')} per MWh"
    terms, selling = project.money, project.selling
    if selling.origin != "none" and terms.contract_years < terms.life_years:
        where = "by contract, then on the market" if terms.contract_years else "as the market's mean"
        price += f" {where}; {selling.words}"
    if is_assumed(project.study, "price"):
        return "assumed", f"an assumed {price}", "Enter your price and costs"
    return "entered", price, ""
