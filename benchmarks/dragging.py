"""The time from dropping a turbine to its new figures, on a farm of 30.

python -m benchmarks.dragging

The page's time is the server's, from the drop to the last element; the browser and the network are not in it.
"""

import logging
from itertools import count, product

from streamlit.testing.v1 import AppTest

from ui.layout.moves import TURBINE, moved
from ui.map.parts import MOVE, Event

from benchmarks.timing import median_seconds, print_header, print_row
from engine.layout.evaluation import load_kernels
from engine.paths import APP_FOLDER
from engine.questions.layout.appraisal import answer
from engine.questions.layout.report import headline_of, summary_of
from engine.questions.layout.solution import score_start
from engine.questions.plan_choice import placing
from engine.study.examples import starting_study
from engine.study.layout_result import PlacedTurbine
from engine.study.layout_site import SiteSettings
from engine.study.model import Study


def farm_of_30() -> Study:
    study = placing(starting_study(), None)
    start = [PlacedTurbine(x_m=300 + 700 * i, y_m=300 + 700 * j) for i, j in product(range(6), range(5))]
    site = SiteSettings(width_m=4200, height_m=3500)
    study = study.changed(layout=study.at("layout").changed(site=site, start=start, keep_to_budget=False))
    return study.changed_at("layout.result", score_start(study))


def main() -> None:
    logging.disable(logging.WARNING)  # Streamlit warns of each use of its state outside a page
    study, steps = farm_of_30(), count(1)
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300).switch_page("pages/layout.py")

    def dragged() -> Study:
        return moved(study, Event(MOVE, ((300.0 + next(steps), 300.0),), TURBINE, 0))

    def page() -> None:
        before, after = app.session_state["_study"], dragged()
        app.session_state["_study"], app.session_state["_map_history:layout"] = after, [(before, after)]
        if app.run().error or not app.metric:
            raise RuntimeError("The page gave no answer.")

    app.session_state["_study"] = study
    print_header("A dragged turbine", "Seconds")
    seconds = median_seconds(lambda: headline_of(answer(dragged())), 3)
    print_row("Figures and broken rules, until a fresh server has loaded its kernels", f"{seconds:.3f}")
    load_kernels()
    for name, work in (
        ("Figures and broken rules", lambda: headline_of(answer(dragged()))),
        ("The whole Layout page", page),
        ("For comparison: the full answer, with its other layouts", lambda: summary_of(answer(dragged()))),
    ):
        print_row(name, f"{median_seconds(work):.3f}")


if __name__ == "__main__":
    main()
