"""The questions. The menu, the command line, the overview, pins and reports all list them from here."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from engine.errors import InputError
from engine.questions.answer import Answer, ShouldStop

if TYPE_CHECKING:
    from engine.study.model import Study


@dataclass(frozen=True)
class Question:
    """`name` is its field of `Study`, its page and its command.

    `family` names its package here, whose module `answer` has `answer(study, name, should_stop)`, and its
    module in `engine.cli`. They are imported when first used. `reads` gives the parts of a study that it may depend on.
    """

    name: str
    asks: str
    icon: str
    family: str
    reads: Callable[[Study], tuple[str, ...]]

    @property
    def title(self) -> str:
        return self.name.capitalize()


_GIVEN = ("wind", "catalogue", "losses", "market")
_MONEY = ("layout.economics", "financing")
_RISK = ("financing", "uncertainty")


_ROOM = ("site", "homes", "spacing_diameters", "rows", "turbines", "search.placement", "keep_to_budget")


def _mix(name: str, asks: str, icon: str) -> Question:
    parts = dict.fromkeys((*_GIVEN, "limits", name, "budget", *(f"layout.{part}" for part in _ROOM), *_MONEY))
    return Question(name, asks, icon, "mix", lambda _: tuple(parts))


def _layout_reads(study: Study) -> tuple[str, ...]:
    asked = study.part("layout.turbines.fleet_from")
    followed = [name for name in MIX_QUESTIONS if name == asked or (name == "budget" and study.budget)]
    return (*_GIVEN, "limits", *followed, "layout", *_RISK)


def _returns_reads(study: Study) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*reads(study, planned_question(study) or "layout"), *_RISK, "plan")))


def _portfolio_reads(study: Study) -> tuple[str, ...]:
    settings = study.portfolio
    is_self_contained = settings and settings.source == "statistics" and settings.turbine == "peterson-1980"
    # The best buy follows the costs per MW, and the air's density may follow the altitude.
    best_buy = ("layout.economics",) if settings and settings.turbine == "" else ()
    return (
        ("portfolio",)
        if is_self_contained
        else (*_GIVEN, *best_buy, "limits.tip_height_m", "layout.site.altitude_m", "portfolio")
    )


QUESTIONS = {
    question.name: question
    for question in (
        _mix("budget", "What is the most energy my money can buy?", "payments"),
        _mix("target", "What is the cheapest way to the energy I need?", "target"),
        _mix("dichotomy", "How far can I squeeze the cost, step by step?", "compress"),
        Question(
            "layout", "Where do the turbines go when the wind is uncertain?", "map", "layout", _layout_reads
        ),
        Question("returns", "Does it pay, and how surely?", "trending_up", "returns", _returns_reads),
        Question(
            "portfolio",
            "How do I spread turbines over sites for steady power?",
            "hub",
            "portfolio",
            _portfolio_reads,
        ),
    )
}
MIX_QUESTIONS = tuple(name for name, question in QUESTIONS.items() if question.family == "mix")


def reads(study: Study, question: str) -> tuple[str, ...]:
    return QUESTIONS[question].reads(study)


def inputs_of(study: Study, question: str) -> Hashable:
    """Equal for two studies whose answers to this question are worded alike."""
    return study.currency, study.missing, *(study.part(part) for part in reads(study, question))


def questions_set_up(study: Study) -> list[str]:
    return [question for question in QUESTIONS if study.at(question) is not None]


def possible_plans(study: Study) -> list[str]:
    """The questions that have an answer without a search."""
    is_placed = study.layout and study.layout.result and study.limits.land != "none"
    return [
        *(["layout"] if is_placed else []),
        *(question for question in MIX_QUESTIONS if study.at(question)),
    ]


def planned_question(study: Study) -> str | None:
    """On land that binds, the layout, found or not. On other land, the fleet to place stands for it until then."""
    if study.layout and study.limits.land == "binds" and study.plan not in MIX_QUESTIONS:
        return "layout"
    possible = possible_plans(study)
    waiting = study.layout.turbines.fleet_from if study.layout and study.plan == "layout" else None
    return next((name for name in (study.plan, waiting, *possible) if name in possible), None)


# In quotes, or `inspect.signature` would look for a name that is loaded late.
def solve(study: "Study", question: str, *, should_stop: ShouldStop = lambda: False) -> Answer:  # noqa: UP037
    """Answers a question, such as "budget" or "layout", for a study that sets it up.

    A layout that the study already holds is scored, not searched for again. "returns" needs only a plan.
    """
    if not hasattr(study, "changed_at"):
        raise InputError(
            f"solve takes a Study, not {type(study).__name__}. Get one from open_study or example."
        )
    if question not in (*questions_set_up(study), "returns"):
        set_up = ", ".join(questions_set_up(study)) or "none"
        raise InputError(f"The study does not set up the question “{question}”. It sets up: {set_up}.")
    family = import_module(f"engine.questions.{QUESTIONS[question].family}.answer")
    return family.answer(study, question, should_stop)
