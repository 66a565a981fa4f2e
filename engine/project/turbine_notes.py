"""What speaks against a turbine type in this project."""

from collections.abc import Iterable, Sequence

from engine.project.model import Project
from engine.study.model import Study
from engine.turbines.turbine import Turbine
from engine.wording import listed, money

# Millions per MW. Turbines cost 1 to 2 in the currencies named, and tens of thousands in the weakest others.
_STRONG_CURRENCIES = {"€", "$", "£", "EUR", "USD", "GBP", "CHF"}
_MOST_PRICE_IN_STRONG_CURRENCY = 50.0
_MOST_PRICE = 100_000.0
_LEAST_PRICE = 0.005


def turbine_warnings(
    project: Project,
    bought: Sequence[Turbine],
    offered: Sequence[Turbine] = (),
    *,
    in_its_wind: bool = True,
) -> tuple[str, ...]:
    """Whether the `bought` types suit the site, and doubts on any curve or price, which can also keep a type out.

    An answer that does not use the project's wind passes `in_its_wind=False`.
    """
    study, every = project.study, {turbine.name: turbine for turbine in (*offered, *bought)}.values()
    found = []
    if in_its_wind and (overloaded := _past_their_class(project, bought)):
        found.append(
            f"The mean wind at the hub is past the IEC wind class of {listed(overloaded.values())}. "
            "A maker may not supply or warrant a turbine there. Ask them, or choose a stronger class or a lower "
            "hub on the Turbines page."
        )
    if misplaced := misplaced_types(study, bought):
        built, site = ("land", "at sea") if _is_offshore(study) else ("the sea", "on land")
        found.append(
            f"{listed(misplaced)} {'is' if len(misplaced) == 1 else 'are'} built for {built}, and the site is {site}. "
            "Choose other types on the Turbines page."
        )
    if study.limits.tip_height_m and (unsized := [t.name for t in bought if t.tip_height_m is None]):
        found.append(f"The tip height of {listed(unsized)} is not known, so the limit on it was not checked.")
    found += [f"{turbine.name} {flag}." for turbine in every for flag in turbine.flags]
    if odd := [t for t in every if likely_millions(study, t.price.millions, t.rated_power_mw) is not None]:
        prices = listed(f"{turbine.name} ({money(study, turbine.price.millions)})" for turbine in odd)
        found.append(f"Check the price of {prices}: it is far from any turbine's. Prices are in millions.")
    return tuple(found)


def named(project: Project, names: Iterable[str]) -> list[Turbine]:
    wanted = set(names)
    return [turbine for turbine in project.turbines if turbine.name in wanted]


def unsuitable_types(project: Project, turbines: Sequence[Turbine]) -> list[str]:
    return list(
        dict.fromkeys([*_past_their_class(project, turbines), *misplaced_types(project.study, turbines)])
    )


def qualified(verdict: str, project: Project, bought: Sequence[Turbine]) -> str:
    """A sentence such as "Proven optimal.", with a reservation where a bought type does not suit the site."""
    names = unsuitable_types(project, bought)
    return f"{verdict.removesuffix('.')}, but {listed(names)} may not suit this site." if names else verdict


def misplaced_types(study: Study, turbines: Iterable[Turbine]) -> list[str]:
    """Offshore types on land, or onshore types at sea."""
    return list(dict.fromkeys(t.name for t in turbines if t.offshore not in (None, _is_offshore(study))))


def likely_millions(study: Study, millions: float, rated_power_mw: float) -> float | None:
    """What a price that is a thousand or a million times off was probably meant to be; None for a credible one."""
    most = _MOST_PRICE_IN_STRONG_CURRENCY if study.currency in _STRONG_CURRENCIES else _MOST_PRICE
    per_mw = millions / rated_power_mw
    if per_mw <= 0 or _LEAST_PRICE <= per_mw <= most:
        return None
    return millions * 1000 if per_mw < _LEAST_PRICE else millions / (1e6 if per_mw > 20_000 else 1000)


def hub_mean_speed_ms(project: Project, turbine: Turbine) -> float:
    climate, hub_m = project.climate, turbine.hub_height_m
    return climate.mean_speed_ms * climate.air.speed_ratio(hub_m) * project.typical_factor(hub_m)


def _is_offshore(study: Study) -> bool:
    return study.layout is not None and study.layout.site.offshore


def _past_their_class(project: Project, turbines: Iterable[Turbine]) -> dict[str, str]:
    """By name, with the figures of its highest hub. A type with only an expected power does not use the wind."""
    found = {}
    for turbine in sorted(turbines, key=lambda each: each.hub_height_m or 0):
        if turbine.curve and (limit := turbine.wind_class):
            speed_ms = hub_mean_speed_ms(project, turbine)
            if limit.is_passed_by(speed_ms):
                found[turbine.name] = f"{turbine.name} ({speed_ms:.1f} m/s, where {limit.allowance})"
    return found
