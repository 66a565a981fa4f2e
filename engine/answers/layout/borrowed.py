"""What a layout still takes from an example. A page copies an example's settings, but not what it says of them."""

from collections.abc import Iterator

from engine.answers.layout.inputs import settings_of
from engine.study.examples import example, example_names
from engine.study.layout import LayoutSettings
from engine.study.model import Study


def layout_examples() -> dict[str, Study]:
    return {name: example(name) for name in example_names() if example(name).layout}


def has_example_wind(settings: LayoutSettings) -> bool:
    return any(_same_wind(settings, settings_of(other)) for other in layout_examples().values())


def has_example_turbines(settings: LayoutSettings) -> bool:
    return any(_same_turbines(settings, settings_of(other)) for other in layout_examples().values())


def caveats(study: Study) -> Iterator[str]:
    """What each example says of itself, for as long as its wind or one of its turbines is in use."""
    now = settings_of(study)
    # Examples that share wind and turbines are told apart by their sites.
    likeliest_first = sorted(
        layout_examples().values(), key=lambda other: settings_of(other).site != now.site
    )
    sources = {
        part: next((other for other in likeliest_first if same(now, settings_of(other))), None)
        for part, same in (("wind", _same_wind), ("turbines", _same_turbines))
    }
    for source in dict.fromkeys(filter(None, sources.values())):
        parts = " and ".join(part for part, other in sources.items() if other is source)
        yield f"The example “{source.name}” supplies the {parts}. {source.about}"


def warnings(study: Study) -> Iterator[str]:
    """For someone who has brought data of their own, and may take the whole answer for theirs."""
    now, usual = settings_of(study), LayoutSettings()
    if not has_example_wind(now):
        others = [_running(settings_of(other)) for other in layout_examples().values()]
        if _running(now) != _running(usual) and _running(now) in others:
            yield (
                "Running costs ({:g} per kW a year, rising {:g}%) and the price's growth ({:g}% a year) are "
                "still those assumed for an example. Check them under Money."
            ).format(*_running(now))
    elif study.wind.upload:
        yield f"The layout uses an example's wind, not the one that you uploaded ({study.wind.source})."
    elif now.site.kind == "polygons":
        yield "This is your land in an example's wind. For real figures, use your own wind and turbines."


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
