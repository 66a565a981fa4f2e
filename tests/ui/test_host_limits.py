"""What a shared server refuses, and how it says so."""

import pytest

from ui.server.hosting import limits

import engine
from engine.paths import APP_FOLDER
from tests.ui.pages import opened, shown


def test_a_record_past_the_hosts_limit_is_refused(monkeypatch):
    monkeypatch.setenv("WINDPLAN_UPLOADED_VALUES", "100")
    record = "speed_ms\n" + "".join(f"{3 + row % 11}\n" for row in range(150))
    starter = engine.example("starter")
    app = opened("wind", starter).file_uploader[0].upload("long.csv", record.encode()).run()
    assert "That makes 150 uploaded values, and this server allows 100" in shown(app.error)
    assert app.session_state["_study"].wind == starter.wind


def test_a_shared_host_limits_winds_times_types(monkeypatch):
    monkeypatch.setenv("WINDPLAN_WINDS_TIMES_TYPES", "100")
    study = engine.example("starter").changed_at(
        "wind.interval", {"used": True, "scale_parts": 4, "shape_parts": 4}
    )
    app = opened("budget", study.changed_at("limits.land", "none"))
    assert "25 winds are too many for 6 types on this server" in shown(app.error)


@pytest.mark.parametrize("name", ["uploaded_values", "winds_times_types"])
def test_the_default_limit_is_the_one_that_the_manual_states(name, monkeypatch):
    monkeypatch.delenv(setting := f"WINDPLAN_{name.upper()}", raising=False)
    assert f"| `{setting}` | {getattr(limits(), name):,} |" in (APP_FOLDER / "docs/hosting.md").read_text()
