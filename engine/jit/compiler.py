"""The one way in which kernels are compiled, and the threads that run them."""

import os
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

THREADS = min(2, os.cpu_count() or 1)

# numba renews a cached kernel when its own file changes, but not when a file that it calls into does. The
# state of those files therefore goes into the name under which each kernel is cached.
_SHARED_FILES = (
    "wakes/deficits.py",
    "jit/formulas.py",
    "wakes/models.py",
    "finance/criteria.py",
    "layout/trees.py",
)
_SHARED_STATE = zlib.crc32(
    b"".join((Path(__file__).parents[1] / name).read_bytes() for name in _SHARED_FILES)
)


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`@compiled` or `@compiled(fastmath=True)`: free of the GIL, and cached where a folder is writable."""

    def compile_lazily(plain: Callable[..., Any]) -> Any:
        import numba

        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        plain.__qualname__ = f"{plain.__name__}_{_SHARED_STATE:08x}"
        try:
            return numba.njit(cache=True, **settings)(plain)
        except RuntimeError:
            return numba.njit(**settings)(plain)

    return compile_lazily if function is None else compile_lazily(function)


def in_threads[Item, Outcome](work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Outcomes in the order of the items, whichever thread finishes first."""
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, items))
