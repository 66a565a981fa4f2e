"""The five questions behind one interface, for everything that treats them alike."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.answers import budget, dichotomy, target
from engine.report.summary import Summary
from engine.study.model import Study


@dataclass(frozen=True)
class Method:
    """`inputs` gives the parts of a study that the answer depends on."""

    inputs: Callable[[Study], Hashable]
    solve: Callable[[Study], Any]
    summary: Callable[[Study, Any], Summary]
    as_json: Callable[[Any], dict[str, Any]]


def mix_inputs(study: Study, method: str) -> Hashable:
    return study.wind, study.catalogue, study.losses, study.limits, getattr(study, method)


METHODS = {
    name: Method(partial(mix_inputs, method=name), module.solve, module.summary, module.as_json)
    for name, module in (("budget", budget), ("target", target), ("dichotomy", dichotomy))
}
