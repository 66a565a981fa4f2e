"""How the search's code is compiled. It allocates nothing, so it runs without reference counting,
which would cost more than the arithmetic.
"""

from typing import Any

import numba

from engine.wakes.compiled import compiled

kernel = compiled(_nrt=False)
# Called from kernels only, and cached as part of them.
_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
helper: Any = numba.njit(**_INNER)
inlined: Any = numba.njit(forceinline=True, **_INNER)
