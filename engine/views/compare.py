"""Pinning answers, and setting them side by side."""

from itertools import count
from typing import Any

import pandas as pd

from engine.charts.what_ifs import pinned_bars
from engine.errors import InputError, WindplanError
from engine.questions import headline
from engine.questions.plan import plan_of
from engine.questions.registry import possible_plans, reads
from engine.questions.returns import report, wording
from engine.questions.verdict import Verdict, verdict_on
from engine.report.summary import Chart, Figure, Summary, Table
from engine.study.describe import describe_inputs
from engine.study.model import Study
from engine.study.pins import MOST_PINS, Pin, PinnedFigure
from engine.wording import counted

UNSET = "not set"


def pin(study: Study, method: Any, summary: Summary) -> Study:
    if len(study.pins) >= MOST_PINS:
        raise InputError(f"{MOST_PINS} cases are pinned, which is the most. Remove one on the Compare page.")
    taken = {pinned.name for pinned in study.pins}
    name = next(name for n in count(1) if (name := f"{method.capitalize()} {n}") not in taken)
    verdict = _verdict(study, method)
    returns, sentence = _returns(verdict), f"{summary.sentence} {summary.advice}".strip()
    if verdict and not summary.verdict:
        sentence = f"{verdict.sentence} {sentence}"
    shown = {figure.label: figure for figure in (*summary.figures, *returns)}
    parts = dict.fromkeys((*reads(study, method), *(["uncertainty"] if returns else [])))
    new = Pin(
        name=name,
        method=method,
        sentence=sentence[:2000],
        figures=tuple(
            PinnedFigure(label=f.label, value=f.value, decimals=f.decimals) for f in shown.values()
        ),
        inputs=tuple(describe_inputs(study, parts).items()),
    )
    return study.changed(pins=(*study.pins, new))


def _verdict(study: Study, question: str) -> Verdict | None:
    """For every question that gives a plan, so that any two cases compare."""
    if question != "returns" and question not in possible_plans(study):
        return None
    try:
        return verdict_on(study, None if question == "returns" else plan_of(study, question))
    except WindplanError:
        return None


def _returns(verdict: Verdict | None) -> tuple[Figure, ...]:
    if verdict is None or verdict.outlook is None or verdict.obstacle:
        return ()
    return (
        *headline.figures(verdict)[2:],
        wording.payback_figure(verdict.outlook.appraisal),
        report.p90_figure(verdict.outlook),
    )


def rename(study: Study, position: int, name: str) -> Study:
    if not name.strip() or any(p.name == name for i, p in enumerate(study.pins) if i != position):
        raise InputError("Each pinned case needs a name of its own.")
    return study.changed(
        pins=[p.changed(name=name) if i == position else p for i, p in enumerate(study.pins)]
    )


def unpin(study: Study, position: int) -> Study:
    return study.changed(pins=study.pins[:position] + study.pins[position + 1 :])


def _part(label: str) -> str:
    return label.split(" › ")[0]


def differences(pins: tuple[Pin, ...]) -> dict[str, list[str]]:
    """Each input that is not the same in all cases. One that a case's question does not read is blank."""
    inputs = [dict(each.inputs) for each in pins]
    parts = [set(map(_part, given)) for given in inputs]
    found = {}
    for label in dict.fromkeys(label for each in inputs for label in each):
        part = _part(label)
        values = [
            given.get(label, UNSET if part in read else "") for given, read in zip(inputs, parts, strict=True)
        ]
        if len(set(values) - {""}) > 1:
            found[label] = values
    return found


def summary(study: Study) -> Summary:
    pins = study.pins
    figures = [{f.label: Figure(f.label, f.value, f.decimals) for f in each.figures} for each in pins]
    labels = list(dict.fromkeys(label for each in figures for label in each))
    columns = [each.name for each in pins]
    if len({*columns, "Figure", "Input"}) < len(columns) + 2:
        columns = [f"{number}. {name}" for number, name in enumerate(columns, start=1)]
    results = [
        [label, *(each[label].value if label in each else None for each in figures)] for label in labels
    ]
    frame = pd.DataFrame(results, columns=["Figure", *columns]).astype(dict.fromkeys(columns, float))
    tables = [Table("Results side by side", frame)]
    differing = differences(pins)
    if differing:
        rows = [[label, *values] for label, values in differing.items()]
        tables.append(Table("What differs", pd.DataFrame(rows, columns=["Input", *columns])))

    def chart(label: str) -> Chart:
        shown = {name: each[label] for name, each in zip(columns, figures, strict=True) if label in each}
        return Chart(label, lambda: pinned_bars(shown, label))

    common = [label for label in labels if sum(label in each for each in figures) > 1]
    sentence = "One case is pinned. Change an input and pin the new answer to compare."
    if len(pins) > 1:
        sentence = f"{len(pins)} pinned cases differ in {counted(len(differing), 'input')}."
    return Summary(
        title="Pinned cases",
        sentence=sentence,
        charts=tuple(map(chart, common[:2])),
        tables=tuple(tables),
        assumptions=tuple(f"{each.name}: {each.sentence}" for each in pins),
    )
