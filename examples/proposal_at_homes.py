"""Would three proposed turbines keep to the limits at the homes nearby? The site is invented."""

import pandas as pd

from windplan import flicker, noise

proposal = pd.DataFrame({"x_m": [0, 500, 1000], "y_m": [0, 100, 0]}).assign(
    hub_height_m=120, rotor_diameter_m=150, sound_power_dba=106
)
homes = pd.DataFrame(
    {"x_m": [-600, 500, 2100], "y_m": [100, -700, 900]}, index=["West farm", "South cottage", "Village edge"]
)

found = flicker.worst_case(proposal, homes, latitude_deg=52.5, longitude_deg=9.5)
found["noise_dba"] = noise.level_dba(proposal, homes)

# These limits are common ones. Look up your own.
found["too_loud"] = found["noise_dba"] > 40
found["too_shaded"] = (found["shadow_hours_per_year"] > 30) | (found["shadow_minutes_worst_day"] > 30)
print(found.round(1).to_string())
