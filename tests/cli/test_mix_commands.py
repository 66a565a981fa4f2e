import pytest

HEADER = "name,rated_power_mw,expected_power_mw,purchase_cost_millions,installation_cost_millions\n"


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("budget --budget 1", 1, "cheapest turbine, E-82/2300. Raise it to 3.285 million"),
        ("budget --budget -5", 2, "The budget in millions is -5"),
        ("budget --budget nan", 2, "finite"),
        ("budget --budget 1e9", 2, "Money is in millions"),
        ("budget --budget ten", 2, "invalid float value"),
        ("budget", 2, "--budget"),
        ("budget --budget 50 --weibull 1 2", 1, "too weak to produce. Raise the scale to"),
        ("budget --budget 50 --weibull 7 0", 2, "Weibull shape is 0"),
        ("budget --budget 50 --losses 120", 2, "loss in percent is 120"),
        ("budget --budget 50 --max-turbines 0", 2, "most turbines in total is 0"),
        ("budget --budget 50 --turbines nowhere.csv", 2, "nowhere.csv"),
        ("budget --budget 50 --scale-range 8 6", 2, "swap its ends"),
        ("budget --budget 50 --scale-range 0.5 6", 1, "weak end of the range"),
        ("target --energy 1000", 1, "Raise the target to"),
        ("target --energy 1e6 --max-turbines 5", 1, "at most 5 turbines). Lower the minimum to"),
        ("target --energy 1e5 --minimum 2e5", 2, "above the target"),
        ("dichotomy --energy 1e5 --steps 0", 2, "number of steps is 0"),
        ("dichotomy --energy 1e5 --split-ratio 1", 2, "split ratio is 1"),
        ("frobnicate", 2, "invalid choice"),
    ],
)
def test_refusals_name_the_cause(windplan, words, status, message):
    finished = windplan(*words.split(), "--json")
    assert (finished.status, finished.out) == (status, "")
    assert message in finished.err
    assert finished.err.count("\n") == 1


@pytest.mark.parametrize("price", ["0", "-2"])
def test_a_price_must_be_positive(windplan, tmp_path, price):
    (tmp_path / "types.csv").write_text(f"{HEADER}Good,2,0.5,3,0\nOdd one,2,0.5,{price},0\n")
    finished = windplan("budget", "--budget", 10, "--turbines", tmp_path / "types.csv")
    assert finished.status == 2
    assert "Odd one" in finished.err


def test_the_advised_wind_produces(windplan):
    advice = windplan("budget", "--budget", 50, "--weibull", 1, 2).err
    scale = advice.split("Raise the scale to ")[1].split()[0]
    answer = windplan("budget", "--budget", 50, "--weibull", scale, 2, "--json").json
    assert any("very low" in warning for warning in answer["warnings"])


def test_a_weibull_holds_at_the_hub_unless_a_height_is_given(windplan):
    def energy(*more):
        words = ("budget", "--budget", 3.3, "--weibull", 5, 2, "--json")
        return windplan(*words, *more).json["energy_mwh"]

    assert energy("--losses", 0) == pytest.approx(0.246212 * 8766, abs=0.01)
    assert energy("--losses", 10) == pytest.approx(0.9 * 0.246212 * 8766, abs=0.01)
    assert energy("--losses", 0, "--height", 10) > 2 * energy("--losses", 0)
    assert energy("--air-density", 1.0) < energy()


def test_one_fleet_for_all_winds_is_the_safest_and_no_better_than_hindsight(windplan):
    words = ("--scale-range", 5, 9, "--shape-range", 1.5, 2.5, "--json")
    winds = windplan("budget", "--budget", 40, *words).json["uncertain_wind"]
    assert winds["winds"] == 24 * 9
    worst = winds["one_fleet"]["worst_energy_mwh"]
    assert winds["expected"]["worst_energy_mwh"] <= worst <= winds["guaranteed"]["energy_mwh"] + 1e-6
    winds = windplan("target", "--energy", 50_000, *words).json["uncertain_wind"]
    assert winds["one_fleet"]["worst_energy_mwh"] >= 45_000


def test_without_json_it_prints_a_table(windplan):
    printed = windplan("budget", "--budget", 3.3).out
    assert "1 × E-82/2300. Proven optimal." in printed
    assert "prices are assumptions" in printed
