"""Curves that are one turbine in its quieter modes, as one type."""

from collections.abc import Sequence

from engine.study.catalogue import MOST_MODES, ModeEntry, TurbineEntry


def with_modes(full: TurbineEntry, others: Sequence[TurbineEntry], notes: list[str]) -> TurbineEntry:
    """A curve that is no quieter than full power, or whose sound is not known, is of no use at night."""
    levels = {each.sound_power_dba: each for each in reversed(others) if each.sound_power_dba}
    modes = [
        ModeEntry(
            quieter_db=round(full.sound_power_dba - dba, 2), speeds_ms=each.speeds_ms, power_mw=each.power_mw
        )
        for dba, each in sorted(levels.items(), reverse=True)
        if full.sound_power_dba and dba <= full.sound_power_dba - 0.05
    ][:MOST_MODES]
    if modes:
        steps = ", ".join(f"{mode.quieter_db:g}" for mode in modes)
        notes.append(f"{full.name}: its modes for the night were read too, quieter by {steps} dB.")
    return full.changed(modes=modes)
