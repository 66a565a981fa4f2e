"""Which parts of a study a layout depends on."""

import hashlib
import json
from typing import Any

from engine.errors import WindplanError
from engine.project.limits import stated_budget_millions
from engine.project.model import Project
from engine.project.site import homes_of
from engine.project.uncertainty import speed_spread_percent
from engine.questions.layout.problem import given_fleet
from engine.study.base import Settings, once_per_part
from engine.study.homes import HomesSettings
from engine.study.layout import LayoutSettings
from engine.study.layout_site import SiteSettings
from engine.study.model import Study


def settings_of(study: Study) -> LayoutSettings:
    return Project(study).layout


def fingerprint(study: Study) -> str:
    """Changes with every input that can change which layout is best. The search's effort is not one.

    Defaults are left out, so that a field added in a later version leaves saved results current.
    """
    owners = [_entered(study.financing, None), _entered(study.limits, {"land"})]
    if market := _entered(study.market, {"hourly": {"starts", "per_mwh", "by_speed"}}):
        owners.append(market)
    return f"{_before_financing(study)}:{_digest(json.dumps(owners, sort_keys=True))[:16]}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _before_financing(study: Study) -> str:
    """The whole fingerprint of version 1.0, whose searches knew no tax, loan or tip height."""
    layout = settings_of(study)
    effort = {"seconds", "generations", "seed"}
    idle = {
        "homes": layout.homes == HomesSettings() or not homes_of(layout.site),
        "rows": layout.rows.bearing_deg is None,
    }
    left_out = {"result": True, "site": True, "search": effort, "economics": {"least_npv_millions"}}
    parts = [_entered(layout, left_out | {name: True for name, is_idle in idle.items() if is_idle})]
    if layout.scenarios.source != "entered":
        unused = {"source", "interval", "histogram", "upload"} | (
            set() if layout.scenarios.source == "years" else {"record"}
        )
        if layout.scenarios.source == "study" and study.wind.interval.used:
            unused.remove("interval")
        parts.append(_entered(study.wind, unused))
        if layout.scenarios.source == "study" and not study.wind.interval.used:
            parts.append({"spread": _spread(study)})
    if layout.turbines.source == "catalogue":
        parts.append(_entered(study.catalogue, {"site_cost_per_turbine_millions"}))
    if layout.losses_percent is None:
        parts.append(_entered(study.losses, {"wakes_percent", "wakes_found"}))
    if layout.turbines.fleet_from or layout.keep_to_budget:
        parts.append(
            {
                "fleet": _fleet(study),
                "budget": stated_budget_millions(study),
                "most": study.limits.most_turbines,
            }
        )
    if (site := _site_json(layout.site)) != "{}":
        parts[0]["site"] = "\0"
    text = json.dumps(parts, sort_keys=True).replace('"site": "\\u0000"', f'"site": {site}', 1)
    return _digest(text)


def is_current(study: Study) -> bool:
    """Whether the study holds a layout that was found for its present inputs."""
    result = study.layout.result if study.layout else None
    if result is None or result.knows_financing:
        return result is not None and result.fingerprint == fingerprint(study)
    return (
        result.fingerprint == _before_financing(study)
        and study.limits.tip_height_m is None
        and study.limits.export_mw is None
        and study.market.price_is == "captured"
    )


def noticing_changes(old: Study, new: Study) -> Study:
    """The changed study. A layout of version 1.0 goes out of date too, if tax, loan or a limit has changed."""
    result = new.part("layout.result")
    if result is None or result.knows_financing or (old.financing, old.limits) == (new.financing, new.limits):
        return new
    return (
        new.changed_at("layout.result.fingerprint", fingerprint(old))
        if result is old.part("layout.result")
        else new
    )


@once_per_part
def _site_json(site: SiteSettings) -> str:
    """Kept, since thousands of buildings take longer to write out than a layout takes to score."""
    return json.dumps(site.model_dump(mode="json", exclude_defaults=True), sort_keys=True)


def _spread(study: Study) -> float | None:
    try:
        return speed_spread_percent(study)
    except WindplanError:
        return None


def _fleet(study: Study) -> dict[str, int] | None:
    try:
        return {count.name: count.least for count in given_fleet(study)}
    except WindplanError:
        return None


def _entered(settings: Settings, unused: Any) -> dict[str, Any]:
    values = settings.model_dump(mode="json", exclude=unused, exclude_defaults=True)
    return {name: value for name, value in values.items() if value != {}}
