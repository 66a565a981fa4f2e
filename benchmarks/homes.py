"""30 turbines and 1,000 homes checked for noise and shadow, beside PyWake and a count of every minute.

python -m benchmarks.homes

Needs py_wake for the noise peer.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import median_seconds, print_header, print_row
from engine.homes.flicker import LOWEST_SUN_DEG, WINDOW_HEIGHT_M, sky_at
from engine.homes.noise import OCTAVES_HZ, Propagation
from engine.homes.receptors import Receptors
from engine.homes.sources import Sources, spectrum_dba
from engine.homes.sun import DAYS, Place, Singles, sun_directions
from engine.units import Floats

TURBINES, HOMES, PLAINLY_COUNTED = 30, 1000, 40
PLACE = Place(52.5, 9.5)
ISO = Propagation("iso", receiver_height_m=4)


def farm() -> Sources:
    """Six by five, 600 m apart and a little out of line."""
    grid_m = 600.0 * np.indices((6, 5)).reshape(2, -1) + np.random.default_rng(0).uniform(
        -60, 60, (2, TURBINES)
    )
    octaves_dba = np.tile(spectrum_dba(106, "the turbine"), (TURBINES, 1))
    return Sources(grid_m[0], grid_m[1], np.full(TURBINES, 120.0), np.full(TURBINES, 150.0), octaves_dba)


def homes(sources: Sources, nearest_m: float, farthest_m: float) -> Receptors:
    """Synthetic homes, spread evenly over the land that is so far from its nearest turbine."""
    x_m, y_m = np.random.default_rng(1).uniform(-3000, 6000, (2, 40 * HOMES))
    apart_m = np.hypot(x_m[:, None] - sources.x_m, y_m[:, None] - sources.y_m).min(axis=1)
    kept = np.flatnonzero((nearest_m <= apart_m) & (apart_m <= farthest_m))[:HOMES]
    limits = np.full(HOMES, 40.0), np.full(HOMES, 30.0), np.full(HOMES, 30.0)
    return Receptors(("Home",) * HOMES, x_m[kept], y_m[kept], *limits, propagation=ISO, place=PLACE)


def shaded_plainly(
    sun: tuple[Singles, Singles, Singles], sources: Sources, x_m: float, y_m: float, reach_m: float
) -> NDArray[np.bool_]:
    """[turbine, day, minute], by trying every minute with the sun up."""
    high = sun[2] > np.sin(np.radians(LOWEST_SUN_DEG))
    to_sun = np.array([each[high] for each in sun], dtype=float)
    level_squared = to_sun[0] ** 2 + to_sun[1] ** 2
    shaded = np.zeros((len(sources), *high.shape), dtype=bool)
    hubs = np.column_stack([sources.x_m - x_m, sources.y_m - y_m, sources.hub_height_m - WINDOW_HEIGHT_M])
    for turbine, hub in enumerate(hubs):
        if np.hypot(*hub[:2]) <= reach_m:
            to_rotor_m = hub[:2] @ to_sun[:2] / level_squared
            off_hub_m2 = ((to_rotor_m * to_sun - hub[:, None]) ** 2).sum(axis=0)
            shaded[turbine][high] = (to_rotor_m > 0) & (
                off_hub_m2 <= (sources.rotor_diameter_m[turbine] / 2) ** 2
            )
    return shaded


def our_noise(near: Receptors, sources: Sources) -> Floats:
    return near.check(sources).noise_dba


def our_check(near: Receptors, sources: Sources) -> Floats:
    """From nothing: the sun's path and the stops are computed too."""
    sky_at.cache_clear()
    check = replace(near).check(sources)
    assert check.shadow is not None
    return np.array([check.noise_dba, check.shadow.hours, check.shadow.worst_day_minutes])


def pywake_noise(near: Receptors, sources: Sources) -> Callable[[], Floats] | None:
    try:
        from py_wake.noise_models.iso import ISONoiseModel
    except ImportError:
        return None

    def levels() -> Floats:
        power = sources.octaves_dba[:, None, None, :]
        model = ISONoiseModel(sources.x_m, sources.y_m, sources.hub_height_m, OCTAVES_HZ, power)
        total, _ = model(
            near.x_m, near.y_m, np.full(HOMES, 4.0), patm=101_325, Temp=10, RHum=70, ground_type=0.5
        )
        return np.ravel(total)

    return levels


def main() -> None:
    sources = farm()
    print_header(
        "Homes from the nearest turbine", "Work", "Ours, s", "Peer", "Peer, s", "Ratio", "Largest difference"
    )
    for nearest_m, farthest_m in ((500, 3000), (500, 2000), (200, 1000)):
        near, where = homes(sources, nearest_m, farthest_m), f"{nearest_m:,} to {farthest_m:,} m"
        ours_s = median_seconds(partial(our_noise, near, sources))
        if peer := pywake_noise(near, sources):
            peer_s, gap = median_seconds(peer), np.abs(peer() - our_noise(near, sources)).max()
            print_row(
                where,
                "noise",
                f"{ours_s:.4f}",
                "PyWake",
                f"{peer_s:.4f}",
                f"{peer_s / ours_s:.1f}",
                f"{gap:.4f} dB",
            )
        else:
            print_row(where, "noise", f"{ours_s:.4f}", "py_wake is not installed", "", "", "")
        ours_s = median_seconds(partial(our_check, near, sources), 3)
        sun, started = sun_directions(PLACE, np.arange(DAYS)), time.perf_counter()
        minutes = [
            shaded_plainly(sun, sources, x_m, y_m, near.shadow_reach_m).any(axis=0).sum()
            for x_m, y_m in zip(near.x_m[:PLAINLY_COUNTED], near.y_m, strict=False)
        ]
        peer_s = (time.perf_counter() - started) * HOMES / PLAINLY_COUNTED
        gap = np.abs(60 * our_check(near, sources)[1, :PLAINLY_COUNTED] - minutes).max()
        plain = f"every minute, scaled up from {PLAINLY_COUNTED} homes"
        print_row(
            where,
            "both",
            f"{ours_s:.2f}",
            plain,
            f"{peer_s:.0f}",
            f"{peer_s / ours_s:.0f}",
            f"{gap:.0f} min a year",
        )


if __name__ == "__main__":
    main()
