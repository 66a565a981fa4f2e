"""Copies of a module's plain formulas, for running them on arrays or inside kernels."""

import inspect
from collections.abc import Callable, Sequence
from types import FunctionType, ModuleType
from typing import Any


def rebound(
    module: ModuleType, wrap: Callable[[FunctionType], Any] = lambda formula: formula
) -> dict[str, Any]:
    """The module's names, with copies that call one another. Changing an entry changes what they call."""
    names = dict(vars(module))
    for name, formula in inspect.getmembers(module, inspect.isfunction):
        if formula.__module__ == module.__name__:
            names[name] = wrap(FunctionType(formula.__code__, names))
    return names


def by_code(formulas: Sequence[Callable[..., float]], copies: dict[str, Any]) -> Any:
    """A function that takes a formula's index before its arguments, and calls its copy.

    The branches are written out, since a kernel that is handed a function cannot be cached.
    """
    arguments = ", ".join(inspect.signature(formulas[0]).parameters)
    lines = [f"def chosen(code, {arguments}):"]
    for formula in dict.fromkeys(formulas):
        codes = " or ".join(f"code == {code}" for code, each in enumerate(formulas) if each is formula)
        lines.append(f"    if {codes}: return {formula.__name__}({arguments})")
    names = {**copies, "__name__": __name__}
    exec("\n".join([*lines, "    return 0.0"]), names)
    return names["chosen"]
