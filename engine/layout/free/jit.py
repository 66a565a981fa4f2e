"""How the search's code is compiled. It allocates nothing, so it runs without reference counting,
which would cost more than the arithmetic.
"""

import numba

from engine.wakes.compiled import compiled

kernel = compiled(_nrt=False)
# Called from kernels only, and cached as part of them.
_INNER = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
helper = numba.njit(**_INNER)
inlined = numba.njit(forceinline=True, **_INNER)
