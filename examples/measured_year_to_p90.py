"""From a year at a mast to the energy that a lender counts on. Both wind records are synthetic."""

import numpy as np
import pandas as pd

from windplan import finance, turbines, wind

# Synthetic: 15 years at a weather station, and the last of them, a windy one, at an 80 m mast.
# For your own, use pd.read_csv(path, index_col=0, parse_dates=True)["speed"].
random = np.random.default_rng(1)
hours = pd.date_range("2010-01-01", "2024-12-31 23:00", freq="h")
weather = random.weibull(2.4, len(hours) // 24).repeat(24) * np.where(hours.year == 2024, 1.06, 1)
station = pd.Series(6 * weather * random.lognormal(0, 0.2, len(hours)), hours)
mast = pd.Series(7.2 * weather * random.lognormal(0, 0.2, len(hours)), hours).loc["2024"]

long_term = wind.long_term_mean(mast, station)
usual_year = mast * long_term.mean_speed_ms / mast.mean()
fit = wind.fit_weibull(wind.speed_at_height_ms(usual_year, 80, 120, shear_exponent=0.18))

curve = turbines.power_curve("V126/3450", air_density_kg_m3=wind.air_density_kg_m3(300))
gross_mwh = turbines.annual_energy_mwh(curve, *fit)
p50_mwh = 0.92 * gross_mwh  # Assumed: 8% is lost to stops and cables.

# Assumed, in percent. Of the speed: the mast, the long term, the height, and the weather of 20 years.
of_speed = np.array([2, 2.3, 1.5, 4.5 / 20**0.5])
of_energy = [4, 2.7]  # The power curve and the losses.
windier_mwh = turbines.annual_energy_mwh(curve, 1.01 * fit.scale_ms, fit.shape, fit.calm_share)
sensitivity = 100 * (windier_mwh / gross_mwh - 1)
p90_mwh = finance.exceedance_energy_mwh(p50_mwh, [*(sensitivity * of_speed), *of_energy])

print(
    f"Synthetic wind at the mast: {mast.mean():.2f} m/s in 2024, {long_term.mean_speed_ms:.2f} in the long term"
)
print(f"One turbine over 20 years: P50 {p50_mwh:,.0f} MWh a year, P90 {p90_mwh:,.0f}")
