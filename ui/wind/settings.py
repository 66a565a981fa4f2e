"""The wind's inputs."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from ui import frame, inputs, show, state

from engine.errors import WindplanError
from engine.project.model import Project
from engine.study.examples import starting_study
from engine.study.wind import ENTERED, EXAMPLE_ROSE, WindSettings
from engine.views.wind_analysis import WindAnalysis
from engine.wind.intervals import WeibullInterval
from engine.wind.weibull import SHAPE_RANGE

_BY_MEAN, _BY_WEIBULL = "Mean speed", "Weibull"


def _change(**changes: Any) -> None:
    wind = state.study().wind
    if wind.source in (WindSettings().source, starting_study().wind.source):
        changes["source"] = ENTERED
    state.edit(lambda study: study.changed(wind=wind.changed(**changes)))


def _mean_over_scale(wind: WindSettings, shape: float) -> float:
    """Also for a shape that is out of range, so that a slip of the finger does not lose the mean."""
    shape = min(max(shape, SHAPE_RANGE[0]), SHAPE_RANGE[1])
    try:
        return wind.changed(shape=shape).climate().mean_speed_ms / wind.scale_ms
    except WindplanError:
        return (1 - wind.calm_share) * math.gamma(1 + 1 / shape)


def _number(label: str, shown: float | None, save: Any, help: str, **options: Any) -> None:
    options = {"value": shown and float(shown), "step": 0.1, "format": "%.2f", **options}
    st.number_input(label, help=help, **options, **inputs.typed(f"wind:{label}", shown, save))


def speed(analysis: WindAnalysis | None) -> None:
    wind = state.study().wind
    form = st.session_state.get("_wind_form", _BY_WEIBULL if wind.upload else _BY_MEAN)
    st.radio(
        "**Adjust the wind**" if wind.upload else "**Or describe the wind**",
        (_BY_MEAN, _BY_WEIBULL),
        horizontal=True,
        help="A mean speed from a wind atlas is enough. A consultant's report may give the Weibull scale and shape.",
        **inputs.bound("wind:form", form, lambda chosen: st.session_state.update(_wind_form=chosen)),
    )
    ratio = _mean_over_scale(wind, wind.shape)

    def save_shape(shape: float) -> None:
        stretch = ratio / _mean_over_scale(wind, shape) if form == _BY_MEAN else 1
        _change(shape=shape, scale_ms=wind.scale_ms * stretch)

    def save_height(height_m: float | None) -> None:
        state.edit(lambda study: study.changed(wind=study.wind.at_height(height_m)))

    first, second, third = st.columns([11, 11, 13], vertical_alignment="bottom")
    with first:
        if form == _BY_MEAN:
            meaning = "Over the whole year. After an upload, changing it scales all the file's speeds."
            _number(
                "Mean speed, m/s", wind.scale_ms * ratio, lambda mean: _change(scale_ms=mean / ratio), meaning
            )
        else:
            _number(
                "Scale, m/s",
                wind.scale_ms,
                lambda scale: _change(scale_ms=scale),
                inputs.help_for("wind.scale_ms"),
            )
    with second:
        _number(
            "Shape",
            wind.shape,
            save_shape,
            inputs.help_for("wind.shape"),
        )
    with third:
        st.number_input(
            "Height, m",
            value=None,
            step=10.0,
            format="%.4g",
            placeholder="At the hub",
            help=inputs.help_for("wind.height_m"),
            **inputs.typed("wind:height", wind.height_m, save_height),
        )
    stretch = wind.long_term.ratio if wind.long_term else 1
    if analysis and (wind.scale_ms, wind.shape) not in [
        (f.scale_ms * stretch, f.shape) for f in analysis.fits.values()
    ]:
        st.button("Back to the file's own wind", on_click=_drop_adjustment, icon=":material/restart_alt:")


def _drop_adjustment() -> None:
    state.edit(lambda study: study.changed(wind=study.wind.with_long_term(study.wind.long_term)))


def _air_density() -> None:
    study = state.study()
    wind, automatic = study.wind, "Automatic"
    with suppress(WindplanError):
        automatic = Project(study.changed(wind=wind.with_density(None))).climate.air.density_words
    _number(
        "Air density, kg/m³",
        wind.air_density_kg_m3 if wind.has_entered_density else None,
        lambda density: state.edit(lambda now: now.changed(wind=now.wind.with_density(density))),
        inputs.help_for("wind.air_density_kg_m3"),
        step=0.01,
        format="%.3f",
        placeholder=automatic.partition(" ")[0],
        value=None,
    )
    st.caption(
        show.text(f"Without your figure: {automatic}." if wind.has_entered_density else f"{automatic}.")
    )


def height_and_air() -> None:
    wind = state.study().wind
    with st.expander("Shear, air density and directions"):
        law, value, air = st.columns(3)
        with law:
            laws = {"power": "Power law", "log": "Logarithmic"}
            inputs.choice("Growth with height", "wind.shear_law", laws)
        with value:
            if wind.shear_law == "power":
                inputs.number("Shear exponent", "wind.shear_exponent", step=0.01)
            else:
                inputs.number("Roughness length, m", "wind.roughness_m", step=0.01)
        with air:
            _air_density()
        if wind.rose is None or wind.rose.is_example:
            st.toggle(
                "Use the example's westerly rose",
                help="Otherwise every direction is equally likely. Upload a file with directions for your own rose.",
                **inputs.bound(
                    "wind:rose",
                    wind.rose is not None,
                    lambda on: state.update("wind.rose", EXAMPLE_ROSE if on else None),
                ),
            )


def use_range(used: bool) -> None:
    """Ranges that miss the study's wind are moved round it when they are switched on."""
    wind = state.study().wind
    ranges = wind.interval if wind.lies_in_interval or not used else wind.interval_around()
    state.update("wind.interval", ranges.changed(used=used))


def _use_estimate(estimate: WeibullInterval) -> None:
    study = state.study()
    (scale_low, scale_high), (shape_low, shape_high) = (
        (math.floor(100 * low) / 100, math.ceil(100 * high) / 100)
        for low, high in (estimate.scale_ms, estimate.shape)
    )
    ranges = study.wind.interval.changed(
        used=True,
        scale_low_ms=scale_low,
        scale_high_ms=scale_high,
        shape_low=shape_low,
        shape_high=shape_high,
    )
    state.replace_study(
        study.changed_at("wind.interval", ranges),
        "Budget, Target and Layout now allow for this range of winds.",
    )


def uncertainty(analysis: WindAnalysis | None) -> None:
    wind = state.study().wind
    ranges, estimate = wind.interval, analysis and analysis.interval
    if estimate and wind.long_term:
        low_ms, high_ms = (wind.long_term.ratio * scale for scale in estimate.scale_ms)
        estimate = replace(estimate, scale_ms=(low_ms, high_ms))
    with st.expander("Uncertain wind", expanded=bool(estimate or ranges.used)):
        if estimate:
            (scale_low, scale_high), (shape_low, shape_high) = estimate.scale_ms, estimate.shape
            st.markdown(
                f"The record puts the scale at **{scale_low:.2f} to {scale_high:.2f} m/s** and the shape at "
                f"**{shape_low:.2f} to {shape_high:.2f}**."
            )
            st.caption(show.text(estimate.basis))
            st.button(
                "Use this range", on_click=_use_estimate, args=(estimate,), icon=":material/date_range:"
            )
        st.toggle(
            "Allow for a range of winds",
            help=inputs.help_for("wind.interval.used"),
            **inputs.bound("wind:uncertain", ranges.used, use_range),
        )
        if not ranges.used:
            return
        for word, low, high, unit in (
            ("scale", "scale_low_ms", "scale_high_ms", ", m/s"),
            ("shape", "shape_low", "shape_high", ""),
        ):
            first, second, third = st.columns(3)
            with first:
                inputs.number(f"Lowest {word}{unit}", f"wind.interval.{low}")
            with second:
                inputs.number(f"Highest {word}{unit}", f"wind.interval.{high}")
            with third:
                inputs.whole_number(f"Steps of {word}", f"wind.interval.{word}_parts")
        frame.link("budget", "See what it means for your budget")
