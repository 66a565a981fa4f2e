from ui import mix, show, state
from ui.frame import quick_page

from engine.project.limits import with_budget
from engine.wording import in_millions


def draw() -> None:
    state.set_up("budget")
    mix.amount(
        show.text(in_millions(state.study(), "Budget")),
        "budget.budget_millions",
        usual_top=200,
        change=with_budget,
    )
    mix.settings_row("budget")
    if answered := mix.answer("budget"):
        _, summary = answered
        show.details(summary)
        mix.uncertain("budget")


quick_page("budget", draw)
