"""What does more money buy? The best fleet for each of five budgets, before it is placed on any land."""

import pandas as pd

import windplan

study = windplan.example("starter").changed_at("wind.scale_ms", 8.0)

rows = {}
for budget_millions in (10, 20, 40, 60, 80):
    found = windplan.solve(study.changed_at("budget.budget_millions", budget_millions), "budget").data
    rows[budget_millions] = {
        "cost_millions": found["cost_millions"],
        "energy_mwh": found["energy_mwh"],
        "fleet": ", ".join(f"{count} x {name}" for name, count in found["fleet"].items()),
    }

sweep = pd.DataFrame.from_dict(rows, orient="index").rename_axis("budget_millions")
print(sweep.round(1).to_string())
