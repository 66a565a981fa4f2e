"""Windplan as a library. Every name in an `__all__` here keeps working in later releases.

`solve` answers a question about a whole `Study`, as the dashboard does. The modules hold single steps of that work,
as functions of numbers, arrays and tables. A table is a DataFrame or a dict of columns. Units stand in the names,
x is east and y north, and a direction is where the wind comes from, clockwise from north.
"""

from engine import (
    Answer,
    InputError,
    NoSolutionError,
    Study,
    WindplanError,
    __version__,
    example,
    open_study,
    save_study,
    solve,
)
from windplan import finance, flicker, noise, terrain, turbines, wakes, wind

__all__ = [
    "Answer",
    "InputError",
    "NoSolutionError",
    "Study",
    "WindplanError",
    "__version__",
    "example",
    "finance",
    "flicker",
    "noise",
    "open_study",
    "save_study",
    "solve",
    "terrain",
    "turbines",
    "wakes",
    "wind",
]
