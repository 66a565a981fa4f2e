"""What a layout holds of a published example, and the one way of leaving that for the study's own inputs."""

from collections.abc import Iterator

from engine.site.land import MOST_TURBINES
from engine.study.examples import published_examples
from engine.study.layout import LayoutSettings, WakeSettings
from engine.study.model import Study
from engine.wording import listed


def new_settings() -> LayoutSettings:
    """For a study that has no layout yet. The schema's defaults stay as released, for hand-written studies."""
    wake = WakeSettings(model="jensen", follows_site=True)
    settings = LayoutSettings(keep_to_budget=True, wake=wake, most_turbines=MOST_TURBINES)
    return (
        settings.changed_at("scenarios.source", "study")
        .changed_at("turbines.other_towers", True)
        .changed_at("search.placement", "refine")
    )


def own_parts(settings: LayoutSettings) -> list[str]:
    """What the layout has of its own, in place of the study's."""
    has = {
        "wind": settings.scenarios.source == "entered",
        "turbines": settings.turbines.source == "own",
        "losses": settings.losses_percent is not None,
    }
    return [part for part, is_own in has.items() if is_own]


def with_study_inputs(study: Study) -> Study:
    """The layout in the study's wind, turbines and losses. What was changed from an example's settings stays."""
    now, usual = study.layout, new_settings()
    if now is None or not own_parts(now):
        return study.changed(layout=now or usual)
    papers = [other.layout for other in published_examples("layout").values() if other.layout]
    parts = (
        "site",
        "wake",
        "economics",
        "criterion",
        "spacing_diameters",
        "search",
        "fixed_count",
        "most_turbines",
    )
    settings = now.changed(
        **{part: usual.at(part) for part in parts if any(now.at(part) == paper.at(part) for paper in papers)},
        turbines=now.turbines.changed(source="catalogue"),
        losses_percent=None,
        hours_per_year=usual.hours_per_year,
        keep_to_budget=True,
        result=None,
    )
    if now.scenarios.source == "entered":
        settings = settings.changed_at("scenarios.source", "study").changed_at("criterion.scenario", None)
    if now.turbines.source == "own":
        settings = settings.changed(
            start=[turbine.changed(type=None, hub_height_m=None) for turbine in now.start]
        )
    return study.changed(layout=settings)


def caveats(now: LayoutSettings) -> Iterator[str]:
    """What each example says of itself, for as long as its wind or one of its turbines is in use."""
    # Examples that share wind and turbines are told apart by their sites.
    likeliest_first = sorted(
        published_examples("layout").values(), key=lambda other: other.at("layout.site") != now.site
    )
    sources = {
        part: next((other for other in likeliest_first if same(now, other.at("layout"))), None)
        for part, same in (("wind", _same_wind), ("turbines", _same_turbines))
    }
    for source in dict.fromkeys(filter(None, sources.values())):
        parts = " and ".join(part for part, other in sources.items() if other is source)
        yield f"The example “{source.name}” supplies the {parts}. {source.about}"


def warnings(study: Study, now: LayoutSettings) -> Iterator[str]:
    """For a study that has inputs of its own, whose reader would take the layout's answer to follow them."""
    usual = Study()
    ignored = [
        part
        for part, path in (("wind", "wind"), ("turbines", "catalogue"), ("losses", "losses"))
        if part in own_parts(now) and study.at(path) != usual.at(path)
    ]
    if ignored:
        yield f"This layout has its own {listed(ignored)}, and does not use the study's."
    papers = [other.at("layout") for other in published_examples("layout").values()]
    if now.wake.model == "frandsen" and not any(
        paper.wake == now.wake and _same_wind(now, paper) and _same_turbines(now, paper) for paper in papers
    ):
        yield (
            "Frandsen's wake model is here to follow the paper's example. On three measured farms it gave about 60% "
            "of the real wake loss, so this energy is likely too high. Choose Jensen's for a real site."
        )
    if any(_same_wind(now, paper) for paper in papers):
        if now.site.kind == "polygons":
            yield "This is your land in an example's wind. For real figures, use your own wind and turbines."
    elif _running(now) != _running(LayoutSettings()) and _running(now) in map(_running, papers):
        yield (
            "Running costs ({:g} per kW a year, rising {:g}%) and the price's growth ({:g}% a year) are "
            "still those assumed for an example. Check them on the Money page."
        ).format(*_running(now))


def _running(settings: LayoutSettings) -> tuple[float, float, float]:
    money = settings.economics
    return money.running_cost_per_kw_year, money.running_cost_growth_percent, money.price_growth_percent


def _same_wind(now: LayoutSettings, other: LayoutSettings) -> bool:
    """Renaming a scenario or changing its probability leaves its wind the example's."""
    winds = [(entry.rose, entry.table) for entry in other.scenarios.entered]
    return now.scenarios.source == "entered" and any(
        (entry.rose, entry.table) in winds for entry in now.scenarios.entered
    )


def _same_turbines(now: LayoutSettings, other: LayoutSettings) -> bool:
    machines = [own.turbine.changed(name="any") for own in other.turbines.own]
    return now.turbines.source == "own" and any(
        own.turbine.changed(name="any") in machines for own in now.turbines.own
    )
