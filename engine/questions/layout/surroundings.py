"""What the homes cost a layout, and what it and the standing turbines take from one another."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.questions.layout.appraisal import LayoutAnswer
from engine.questions.layout.at_homes_words import night_words
from engine.wording import counted, energy, listed, money

# A home binds with this much of its limit used: for noise, within 0.2 dB. Cells cannot come as near.
BINDING_SHARE = 0.955
BINDING_SHARE_ON_CELLS = 0.89


def binding(answer: LayoutAnswer) -> dict[str, list[str]]:
    """For each rule, the homes at their limit or just under it, the fullest first."""
    problem, found = answer.problem, {}
    least = BINDING_SHARE_ON_CELLS if answer.placement == "grid" else BINDING_SHARE
    for rule in problem.rules:
        used = rule.used(problem.types, answer.evaluation.layout)
        order = np.argsort(-used, kind="stable").tolist()
        found[rule.title] = [rule.receptors[at] for at in order if least <= used[at] <= 1 + 1e-9]
    return found


def remarks(answer: LayoutAnswer) -> Iterator[str]:
    if at_homes := " ".join(_at_homes(answer)):
        yield at_homes
    if (losses := answer.mutual_losses) and answer.problem.standing:
        yield (
            f"The wakes of {counted(len(answer.problem.standing), 'standing turbine')} take {energy(losses.ours_mwh)} "
            f"a year ({losses.ours_share:z.1%}) from this layout, which is counted in its wake loss. It takes about "
            f"{energy(losses.theirs_mwh)} ({losses.theirs_share:z.1%}) from them, for which nothing is charged."
        )


def as_json(answer: LayoutAnswer) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if answer.problem.rules:
        cost = _cost(answer)
        found["binding_homes"] = binding(answer)
        found["shadow_stop_loss_mwh"] = answer.evaluation.stopped_mwh
        found["limits_cost"] = cost and dict(zip(("criterion_value", "energy_mwh"), cost, strict=True))
    if losses := answer.mutual_losses:
        found["standing_turbines"] = {
            "our_loss_mwh": losses.ours_mwh,
            "our_loss_percent": 100 * losses.ours_share,
            "their_loss_mwh": losses.theirs_mwh,
            "their_loss_percent": 100 * losses.theirs_share,
        }
    return found


def _cost(answer: LayoutAnswer) -> tuple[float, float] | None:
    """In the criterion's unit and in MWh a year. None where no search without the limits is known."""
    free, scored = answer.unlimited, answer.evaluation
    if free is None:
        return None
    is_better = free.value > scored.value
    return (free.value - scored.value, free.energy_mwh - scored.energy_mwh) if is_better else (0.0, 0.0)


def _at_homes(answer: LayoutAnswer) -> Iterator[str]:
    problem, scored, free, cost = answer.problem, answer.evaluation, answer.unlimited, _cost(answer)
    bound = {title: names for title, names in binding(answer).items() if names}
    for title, names in bound.items():
        yield f"{title.capitalize()} is at or just under its limit at {listed(names, 3)}."
    if share := scored.stop_share:
        yield f"Stops for shadow take {energy(scored.stopped_mwh)} a year ({share:.2%}), which is counted as lost."
    if at_night := night_words(scored):
        yield at_night
    if free is None or cost is None:
        return
    breaks_a_rule = any(rule.faults(problem.types, free.layout) for rule in problem.rules)
    if not (cost[0] and (breaks_a_rule or scored.night)):
        yield f"The same search without the limits on {listed(r.title for r in problem.rules)} found nothing better."
        return
    if breaks_a_rule and not bound:
        yield _fullest(answer)
    worth = (
        f"{energy(cost[0])} a year" if problem.criterion.kind == "energy" else money(answer.study, cost[0])
    )
    yield (
        f"The limits at homes cost {worth}: the same search without them builds "
        f"{counted(len(free.layout), 'turbine')} for {energy(free.energy_mwh)} a year."
    )


def _fullest(answer: LayoutAnswer) -> str:
    """Where no home is at its limit, the one that the better layout would burden most."""
    assert answer.unlimited is not None
    used = {rule: rule.used(answer.problem.types, answer.unlimited.layout) for rule in answer.problem.rules}
    rule = max(used, key=lambda each: used[each].max())
    return (
        f"{rule.title.capitalize()} at {rule.receptors[int(used[rule].argmax())]} rules out a better layout."
    )
