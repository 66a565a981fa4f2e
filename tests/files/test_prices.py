"""Price files. Those written here are synthetic; their right times come from the system's table of time zones."""

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.files.prices import read_prices

SMARD = "Gro_handelspreise_202401010000_202501010000_Stunde.csv"
ENTSOE = "Day-ahead Prices_202401010000-202501010000.csv"


def hours_of(data, name="prices.csv", column=None):
    prices = read_prices(data, name, column).prices
    return pd.Series(prices.per_mwh.unpack(), prices.starts.unpack())


def sample(shared, name, column=None):
    return hours_of((shared / "operation/data/prices" / name).read_bytes(), name, column)


@pytest.mark.parametrize(
    ("name", "hours", "first", "last", "mean", "negative"),
    [
        (SMARD, 8784, "2023-12-31 23:00", "2024-12-31 22:00", 78.51203, 457),
        (ENTSOE, 6647, "2023-12-31 23:00", "2024-10-03 21:00", 70.49508, 413),
        ("DE-spot-price.csv", 17544, "2024-01-01 00:00", "2025-12-31 23:00", 83.9128, 1033),
    ],
)
def test_real_exports_give_their_hours(shared, name, hours, first, last, mean, negative):
    read = sample(shared, name)
    assert list(read.index) == list(pd.date_range(first, last, freq="h"))
    assert (len(read), (read < 0).sum(), read.mean()) == (hours, negative, pytest.approx(mean, abs=1e-4))


@pytest.mark.parametrize("name", [ENTSOE, "DE-spot-price.csv", "energy_charts_DE-LU_2024-05-04.json"])
def test_other_sources_agree_with_smard_hour_by_hour(shared, name):
    apart = (sample(shared, name) - sample(shared, SMARD)).dropna()
    assert len(apart) >= 24
    assert apart.abs().max() < 1e-9


def test_a_zone_is_chosen_by_the_start_of_its_heading(shared):
    assert sample(shared, SMARD, "dänemark 1").iloc[0] == 16.99


def entsoe(start, end):
    named = " (%Z)" if start.day in (26, 30) else ""
    return f'"{start:%d/%m/%Y %H:%M:%S{named}} - {end:%d/%m/%Y %H:%M:%S{named}}","BZN|NL","Without Sequence",'


def smard(start, end):
    return ";".join(f"{t:%b} {t.day}, {t.year} {t.hour % 12 or 12}:{t:%M %p}" for t in (start, end)) + ";"


FORMS = {
    "entsoe": ("Europe/Berlin", '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)"', entsoe),
    "smard": ("Europe/Berlin", "Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions", smard),
    "offsets": ("America/Chicago", "time,price", lambda start, _: f"{start.isoformat()},"),
    "british": ("Europe/London", "Time (GMT/BST),price", lambda start, _: f"{start:%Y-%m-%d %H:%M},"),
    **{
        f"unstated {zone}": (zone, "time,price", lambda start, _: f"{start:%Y-%m-%d %H:%M},")
        for zone in ("UTC", "Europe/Lisbon", "Europe/Berlin", "Europe/Helsinki")
    },
    "winter all year": ("Etc/GMT-1", "time (CET),price", lambda start, _: f"{start:%Y-%m-%d %H:%M},"),
}


# Only in spring does a price for the hour that is skipped prove that a clock does not change.
@pytest.mark.parametrize(
    ("form", "first"),
    [
        *((form, "2025-03-20") for form in FORMS),
        *((form, "2025-10-20") for form in FORMS if form != "winter all year"),
    ],
)
def test_quarter_hours_across_a_change_of_the_clock_become_hours_in_utc(form, first):
    zone, heading, stamp = FORMS[form]
    utc = pd.date_range(first, periods=4 * 24 * 14 + 1, freq="15min", tz="UTC")
    local, prices = utc.tz_convert(zone), np.random.default_rng(0).normal(60, 50, len(utc) - 1).round(2)
    rows = [
        f"{stamp(start, end)}{price}" for start, end, price in zip(local, local[1:], prices, strict=False)
    ]
    read = hours_of("\n".join([heading, *rows]).encode())
    assert list(read.index) == list(utc[:-1:4].tz_localize(None))
    assert read.to_numpy() == pytest.approx(prices.reshape(-1, 4).mean(axis=1))


def table(heading, step="h", cells="5"):
    stamps = pd.date_range("2024-01-01", periods=48, freq=step)
    return "\n".join([heading, *(f"{stamp},{cells}" for stamp in stamps)]).encode()


@pytest.mark.parametrize(("unit", "per_mwh"), [("EUR/MWh", 5), ("ct/kWh", 50), ("NOK/kWh", 5000)])
def test_prices_are_per_mwh_whatever_the_unit(unit, per_mwh):
    assert hours_of(table(f"time,value ({unit})")).mean() == per_mwh


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (table("time,price", "D"), "does not have a price for each hour"),
        (table("time,wind speed"), "no column that is named as a price"),
        (table("time,Wind onshore [MWh]"), "no column that is named as a price"),
        (table("time,load,price", cells="7,-"), "no column that is named as a price"),
        (b"price\n1\n2\n3\n", "has no dates"),
        (b'{"unix_seconds": [1, 2], "price": [3]}', "one price for each"),
    ],
)
def test_what_holds_no_hourly_prices_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        hours_of(data)
