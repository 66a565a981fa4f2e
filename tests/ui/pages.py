"""Drives the pages without a browser."""

from streamlit.testing.v1 import AppTest

from engine.paths import APP_FOLDER


def opened(page, study, **session):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=300).switch_page(f"pages/{page}.py")
    for name, value in {"_study": study, **session}.items():
        app.session_state[name] = value
    return app.run()


def labelled(widgets, words):
    return next(widget for widget in widgets if words in widget.label.replace("\\", ""))


def figure(app, label):
    return labelled(app.metric, label).value


def shown(elements):
    return " ".join(each.value for each in elements).replace("\\", "").replace("\u2060", "")
