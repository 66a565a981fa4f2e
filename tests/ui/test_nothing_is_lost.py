"""Bad input, damaged files and published examples leave what was entered as it was."""

from streamlit.testing.v1 import AppTest

import engine
from engine.paths import APP_FOLDER
from engine.study.link import make_link
from tests.ui.pages import labelled, opened, shown

MINE = engine.example("starter").changed(name="Mine")


def entered(app, label, value):
    labelled(app.number_input, label).set_value(value).run()
    return shown([*app.error, *app.warning, *app.markdown])


def test_bad_input_says_what_works_and_stays_as_typed():
    app = opened("budget", MINE)
    assert "Raise it to 3.285 million" in entered(app, "Exact value", 1)
    assert "The budget in millions is -4" in entered(app, "Exact value", -4)
    assert labelled(app.number_input, "Exact value").value == -4
    assert "1 × E-82/2300" in entered(app, "Exact value", 3.285)
    app.switch_page("pages/target.py").run()
    assert "is above the target" in entered(app, "Minimum energy", 120)
    assert "The balanced fleet" in entered(app, "Minimum energy", None)


def test_a_damaged_file_changes_nothing():
    app = opened("share", MINE).file_uploader[0].upload("[x](y).json", engine.save_study(MINE)[:-99]).run()
    assert "This is not a Windplan study, or it is damaged" in shown(app.error)
    assert app.session_state["_study"] == MINE


def test_a_link_that_was_cut_short_is_said_to_be_damaged():
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
    app.query_params["study"] = make_link(MINE).code[:-20]
    assert "The link is damaged" in shown(app.run().error)


def test_two_examples_and_back_leave_the_study_as_it_was():
    app = opened("budget", MINE)
    for name in ("romanuke-2018", "romanuke-uncertain-wind"):
        app.menu_button[0].click(name).run()
        assert "Proven optimal" in entered(app, "Exact value", 35) + shown(app.caption)
    assert "This example does not use this page" in shown(app.switch_page("pages/layout.py").run().info)
    labelled(app.switch_page("pages/budget.py").run().button, "Back to my study").click().run()
    assert app.session_state["_study"] == MINE
