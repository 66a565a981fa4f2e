"""The formulas of `models` for kernels to call.

`first_width`, `reach_m` and `deficit` take a `WakeModel.code` before the formula's own arguments.
"""

from typing import Any

import numba

from engine.jit.formulas import by_code, rebound
from engine.wakes import models

_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Unlike `register_jitable`, this compiles a formula once for all the kernels that call it.
_inlined: Any = numba.njit(error_model="numpy", forceinline=True, fastmath={"contract"}, **_OPTIONS)
_FORMULAS = rebound(models, _inlined)


first_width = _inlined(by_code([model.first_width for model in models.MODELS.values()], _FORMULAS))
reach_m = _inlined(by_code([model.reach_m for model in models.MODELS.values()], _FORMULAS))
deficit = _inlined(by_code([model.deficit for model in models.MODELS.values()], _FORMULAS))
gaussian_deficit, jensen_spread, jensen_strength = (
    _FORMULAS[name] for name in ("gaussian_deficit", "jensen_spread", "jensen_strength")
)
