"""Limits of a shared server. Each is an environment variable; the defaults suit a small public host."""

import os
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class HostLimits:
    memory_mb: int = 640
    jobs_at_once: int = 2
    jobs_waiting: int = 20
    job_seconds: int = 600
    absent_seconds: int = 20
    uploaded_values: int = 6_000_000
    winds_times_types: int = 100_000


def limits() -> HostLimits:
    """WINDPLAN_JOBS_AT_ONCE and so on; anything but a whole number above zero leaves the default."""
    given = {field.name: os.environ.get(f"WINDPLAN_{field.name.upper()}", "") for field in fields(HostLimits)}
    return HostLimits(
        **{name: int(text) for name, text in given.items() if text.isdecimal() and int(text) > 0}
    )
