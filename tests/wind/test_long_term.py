import numpy as np
import pytest

from engine.wind.long_term import measure_correlate_predict
from engine.wind.series import WindSeries


@pytest.mark.parametrize(("site_hours", "reference_hours"), [(9, 0), (-7, 0), (1, 8)])
def test_one_wind_on_two_clocks_fits_exactly(site_hours, reference_hours):
    utc = np.arange("2019", "2022", dtype="datetime64[h]").astype("datetime64[s]")
    speeds_ms = 8 * np.random.default_rng(0).weibull(2, len(utc))

    def on_clock(hours, rows, factor):
        times = utc[rows] + np.timedelta64(hours, "h")
        return WindSeries(factor * speeds_ms[rows], times=times, utc_offset_minutes=60 * hours)

    whole_days = slice(9000 - site_hours, 12_000 - site_hours)
    fit = measure_correlate_predict(
        on_clock(site_hours, whole_days, 1.2), on_clock(reference_hours, slice(None), 1)
    )
    assert (fit.r2, fit.slope, fit.offset_ms) == pytest.approx((1, 1.2, 0), abs=1e-9)
    assert fit.mean_speed_ms == pytest.approx(1.2 * speeds_ms.mean(), rel=0.005)
