"""Which price was typed, and the share of the market's that wind captures."""

import streamlit as st

from ui import inputs, show, state
from ui.uploads import Upload, Uploader

from engine.finance.capture import ASSUMED_SHARE
from engine.project.market import with_hourly_prices
from engine.project.model import Project
from engine.questions.outlook import Outlook
from engine.questions.returns import capture, wording


def _read(upload: Upload) -> None:
    from engine.files.prices import read_prices

    [(name, data)] = upload.files.items()
    reading = read_prices(data, name, upload.options.get("column"))
    upload.found = reading.columns
    study = with_hourly_prices(state.study(), reading.prices)
    read = f"{name}, column “{reading.prices.column}”"
    state.replace_study(
        study, f"The captured share now comes from {read}. Your mean price stays as you typed it."
    )


_UPLOADER = Uploader("prices", _read)


def _remove() -> None:
    _UPLOADER.forget()
    state.edit(lambda study: study.changed(market=study.market.changed(hourly=None, stop_below_zero=False)))


def which_price(outlook: Outlook | None) -> None:
    inputs.choice(
        "That price is", "market.price_is", {"mean": "The market's mean", "captured": "What the farm gets"}
    )
    study = state.study()
    selling = Project(study).selling
    if selling.origin == "none" or (selling.market and outlook is None):
        return
    share = outlook.plan.economics.capture_share if outlook else selling.share
    price = show.text(wording.per_mwh(study, share * study.at("layout.economics.price_per_mwh")))
    while_running = " in the hours that it runs" if selling.market and study.market.stop_below_zero else ""
    badge = {
        "assumed": ":orange-badge[Assumed]",
        "entered": ":green-badge[Entered]",
        "hours": ":green-badge[Computed]",
    }
    st.caption(f"{badge[selling.origin]} Wind gets {share:.0%}{while_running}: {price}.")


def captured_share(outlook: Outlook | None) -> None:
    project = Project(state.study())
    entered, market = project.study.market, project.selling.market
    if entered.price_is == "captured":
        st.markdown(
            "Your price is what the farm gets, so no share applies. To use one, choose **The market's mean**."
        )
        return
    controls, picture = st.columns([2, 3], gap="medium")
    with controls:
        if market is None:
            inputs.number(
                "Captured share, % of the mean price",
                "market.capture_share",
                step=1,
                times=100,
                empty=f"{100 * ASSUMED_SHARE:g}, assumed",
            )
        _UPLOADER.draw(
            "Hourly prices, to compute the share",
            "A year of day-ahead prices from SMARD or ENTSO-E, or a table of times and prices. The study's wind must "
            "have the same dates: a fetched place has the last ten years.",
        )
        if _UPLOADER.last and len(_UPLOADER.last.found or ()) > 1:
            _UPLOADER.menu(
                "Price zone", "column", _UPLOADER.last.found, "The column of the file that is read."
            )
        if entered.hourly:
            st.caption(show.text(" ".join(entered.hourly.notes)))
            st.button("Remove the prices", on_click=_remove, icon=":material/restart_alt:")
        if market:
            inputs.toggle("Stop at negative prices", "market.stop_below_zero")
        if market and outlook:
            st.caption(show.text(capture.stopping(market, outlook.plan.types(project))))
    if market and outlook:
        with picture, show.problems():
            show.chart(capture.chart(project, market, outlook.plan.types(project)))
            show.table(capture.table(project))
