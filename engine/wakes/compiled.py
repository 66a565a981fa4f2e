"""The one way in which kernels are compiled, and the threads that run them."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba

THREADS = min(2, os.cpu_count() or 1)

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`@compiled` or `@compiled(fastmath=True)`: free of the GIL, and cached where a folder is writable."""

    def compile_lazily(plain: Callable[..., Any]) -> Any:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        try:
            return numba.njit(cache=True, **settings)(plain)
        except RuntimeError:
            return numba.njit(**settings)(plain)

    return compile_lazily if function is None else compile_lazily(function)


def in_threads(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Outcomes in the order of the items, whichever thread finishes first."""
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, items))
