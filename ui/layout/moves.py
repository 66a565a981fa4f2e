"""What dragging, adding and removing a turbine do to the study."""

from collections import Counter

from ui.map.parts import MOVE, REMOVE, Event

from engine.errors import InputError
from engine.questions.layout.solution import with_own_layout
from engine.study.model import Study

TURBINE = "Turbine"


def moved(study: Study, event: Event) -> Study:
    """The changed layout becomes the plan, and the start of the next search."""
    result = study.at("layout.result")
    turbines = list(result.turbines if result else ())
    if not turbines or not 0 <= event.index < len(turbines):
        return study
    if event.action == REMOVE:
        if len(turbines) == 1:
            raise InputError("A layout needs at least one turbine, so the last one stays.")
        del turbines[event.index]
    else:
        place = dict(zip(("x_m", "y_m"), event.points[0], strict=True))
        if event.action == MOVE:
            turbines[event.index] = turbines[event.index].changed(**place)
        else:
            commonest = Counter(each.changed(**place) for each in turbines).most_common(1)[0][0]
            turbines.append(commonest)
    return with_own_layout(study, turbines)
