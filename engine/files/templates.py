"""Small files to fill in. Their values are invented."""

_TITLE = "# Template with invented values: replace the rows with your own.\n"


def _template(*lines: str) -> str:
    return _TITLE + "\n".join(lines) + "\n"


WIND_TEMPLATES = {
    "Wind record": _template(
        "time,wind speed 80 m (m/s),wind direction 80 m (deg)",
        "2024-01-31 00:00,7.2,245",
        "2024-01-31 01:00,8.9,250",
        "2024-01-31 02:00,5.4,262",
        "2024-01-31 03:00,3.1,280",
        "2024-01-31 04:00,11.6,231",
    ),
    "Sector Weibulls": _template(
        "Height,80 m",
        "direction (deg),frequency (%),Weibull scale (m/s),Weibull shape",
        "0,15,6.5,2.0",
        "90,20,6.8,2.1",
        "180,25,7.6,2.2",
        "270,40,8.7,2.2",
    ),
    "Speed histogram": _template(
        "Height,80 m",
        "speed from (m/s),speed to (m/s),frequency (%)",
        *(f"{2 * i},{2 * i + 2},{share}" for i, share in enumerate((6, 16, 21, 20, 16, 10, 6, 3, 1, 1))),
    ),
}
TURBINE_TEMPLATES = {
    "Power curve": _template(
        "Name,My turbine",
        "Rotor diameter (m),120",
        "Hub height (m),110",
        "Price (millions),3.9",
        "wind speed (m/s),power (kW),thrust coefficient",
        "3,30,0.85",
        "5,390,0.82",
        "7,1080,0.80",
        "9,2250,0.72",
        "11,2950,0.50",
        "13,3000,0.28",
        "25,3000,0.05",
    ),
    "Catalogue": _template(
        "name,rated power (MW),rotor diameter (m),hub height (m),price (millions),installation (millions),least,most",
        "My small turbine,2.5,100,100,2.8,1.0,0,10",
        "My large turbine,5.0,150,130,5.4,1.6,0,",
    ),
}
