import numpy as np
import pytest

from engine.errors import InputError
from engine.portfolio.align import Record, align

WEATHER = np.random.default_rng(0).random(240)


def stamps(count, minutes=60, start="2020-03-01"):
    return np.datetime64(start, "s") + np.arange(count) * np.timedelta64(minutes, "m")


def assert_twins(aligned, rows):
    power = aligned.hours.power_mw
    assert len(power) == rows
    assert power[:, 0] == pytest.approx(power[:, 1])


def test_time_zones_are_undone():
    in_utc = Record("a", WEATHER, stamps(240), 0)
    aligned = align([in_utc, Record("b", WEATHER, stamps(240, start="2020-02-29T18:00"), -360)])
    assert_twins(aligned, 240)
    assert "by time stamp" in aligned.note
    assert not aligned.warnings


def test_an_unknown_zone_is_assumed_aloud():
    aligned = align([Record("a", WEATHER, stamps(240), 60), Record("b", WEATHER, stamps(240))])
    assert_twins(aligned, 240)
    assert "b: no time zone, so UTC+1 is assumed" in aligned.warnings[0]


def test_finer_steps_are_averaged_and_need_half_their_readings():
    fine = np.repeat(WEATHER, 6) + np.tile([-0.1, 0.1], 720)
    fine[:4] = fine[6:8] = np.nan
    aligned = align([Record("hourly", WEATHER, stamps(240)), Record("fine", fine, stamps(1440, 10))])
    assert_twins(aligned, 239)
    assert "averaged over 1 hour" in aligned.warnings[0]


def test_half_past_stamps_shuffled_rows_and_a_later_start_line_up():
    order = np.random.default_rng(1).permutation(200)
    later = Record("b", WEATHER[40:][order], stamps(240, start="2020-03-01T00:30")[40:][order])
    aligned = align([Record("a", WEATHER, stamps(240)), later])
    assert_twins(aligned, 200)
    assert aligned.valid_rows.tolist() == [240, 200]
    assert "200 of 240 rows, from 2020-03-02 to 2020-03-10" in aligned.note


def test_monthly_records_keep_every_month():
    months = np.arange("2001-01", "2021-01", dtype="datetime64[M]").astype("datetime64[s]")
    mid_month = Record("b", WEATHER, months + np.timedelta64(14, "D"))
    assert_twins(align([Record("a", WEATHER, months), mid_month]), 240)


def test_gaps_drop_whole_rows_so_that_the_covariance_is_valid():
    power = np.random.default_rng(2).random((3, 240))
    power[0, :100] = power[1, 90:130] = np.nan
    aligned = align([Record(name, row) for name, row in zip("abc", power, strict=True)])
    assert np.array_equal(aligned.hours.power_mw, power[:, 130:].T)
    assert "by row" in aligned.note
    assert "Only 46% of the rows" in aligned.warnings[0]
    assert aligned.hours.times is None


def test_a_year_of_rows_gets_a_calendar_and_unequal_lengths_a_warning():
    year = np.random.default_rng(3).random(8784)
    aligned = align([Record("a", year[:8760]), Record("b", year)])
    assert_twins(aligned, 8760)
    assert str(aligned.hours.times[-1]).endswith("12-31T23:00:00")
    assert "differ in length" in aligned.warnings[0]
    with pytest.raises(InputError, match="different steps"):
        align([Record("a", year), Record("b", np.repeat(year, 6))])


def test_a_record_without_stamps_joins_by_row_despite_a_gap_in_the_other():
    gappy = Record("a", np.delete(WEATHER, [5, 6]), np.delete(stamps(240), [5, 6]))
    aligned = align([gappy, Record("b", WEATHER)])
    assert_twins(aligned, 238)
    assert "b: no time stamps, so the first row is taken to be 2020-03-01" in aligned.warnings[0]


def test_no_overlap_names_the_sites_and_dates():
    with pytest.raises(InputError, match="a ends on 2020-03-10 and b starts on 2021-01-01"):
        align([Record("a", WEATHER, stamps(240)), Record("b", WEATHER, stamps(240, start="2021-01-01"))])
