from playwright.sync_api import expect

import engine
from engine.files.templates import TURBINE_TEMPLATES


def test_uploading_a_record_changes_the_budget_answer(visit, server, shared):
    visitor = visit(server, "wind")
    visitor.enter("Mean speed, m/s", 6)
    expect(visitor.figure("Mean speed")).to_have_text("6.00")
    visitor.go("Budget")
    before = visitor.number("Annual energy")

    visitor.go("Wind")
    visitor.upload(*(shared / "samples/series/open_meteo").iterdir())
    expect(visitor.figure("Mean speed")).to_have_text("7.88")
    visitor.sees("8,808, of which 0 left out")
    visitor.go("Budget")
    expect(visitor.figure("Annual energy")).not_to_have_text(f"{before:g}")
    assert visitor.number("Annual energy") > 1.3 * before

    visitor.go("Wind")
    visitor.pick("Speed column", "wind_speed_10m")
    visitor.sees("at 10 m")
    visitor.click("Use this range")
    assert 4 < float(visitor.field("Lowest scale, m/s").input_value()) < 6.5


def test_a_bad_file_changes_nothing_and_a_doubtful_one_asks(visit, server, tmp_path):
    visitor = visit(server, "wind", engine.example("starter"))
    (curve := tmp_path / "curve.csv").write_text(TURBINE_TEMPLATES["Power curve"])
    visitor.upload(curve)
    visitor.sees("belongs on the Turbines page")
    expect(visitor.figure("Mean speed")).to_have_text("6.65")

    (record := tmp_path / "[x](y) $a$.csv").write_text("speed\n18\n27\n36\n")
    visitor.upload(record)
    visitor.sees("states no unit")
    expect(visitor.figure("Mean speed")).to_have_text("6.65")
    visitor.pick("Speed unit", "km/h")
    expect(visitor.figure("Mean speed")).to_have_text("7.50")
    visitor.sees("What was understood of [x](y) $a$.csv")
    visitor.enter("Height, m", 40)
    visitor.pick("Speed unit", "mph")
    visitor.sees("12.1 m/s at 40 m")
