"""How the free placement's code is compiled. It allocates nothing, so it runs without reference counting,
which would cost more than the arithmetic.

Constants are passed as `np.int64(0)` and the like, because numba compiles a function anew for each literal.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from engine.jit.compiler import compiled

# numba renews a cached kernel only when its own file changes, so the name carries the state of all of them.
_ENGINE = Path(__file__).parents[1]
_SOURCES = sorted([*_ENGINE.glob("layout/free/*.py"), *_ENGINE.glob("jit/*.py")])
_SOURCE_STATE = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))


def kernel(function: Callable[..., Any]) -> Any:
    function.__name__ += f"_{_SOURCE_STATE:08x}"
    return compiled(function, _nrt=False)


# Called from kernels only, and cached as part of them.
_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
helper: Any = numba.njit(**_INNER)
summing: Any = numba.njit(fastmath={"reassoc", "contract", "nsz"}, **_INNER)
inlined: Any = numba.njit(forceinline=True, **_INNER)
