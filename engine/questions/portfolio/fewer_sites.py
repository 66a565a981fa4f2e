"""What each further site adds, and how much it matters which are picked."""

from typing import Any

import numpy as np
import pandas as pd

from engine.charts import portfolio as charts
from engine.portfolio.deadline import Deadline
from engine.portfolio.sizes import Networks, networks_by_size
from engine.questions.portfolio.measures import SWING, annual_energy_gwh, swing_percent, time_ran_out
from engine.questions.portfolio.solution import Portfolio
from engine.report.summary import Chart, Summary, Table
from engine.units import Floats

# So many sites are enough once they give this share of all that more sites can take off the swing.
ENOUGH = 0.9


def fewer_sites_view(result: Portfolio, deadline: Deadline) -> Summary:
    sizes, cut_short = networks_by_size(result.problem, deadline)
    best, worst = _best_table(result, sizes), _worst_table(result, sizes)
    swings = best.frame[SWING]
    is_enough = swings - swings.iloc[-1] <= (1 - ENOUGH) * abs(swings.iloc[0] - swings.iloc[-1])
    enough, count = sizes[int(is_enough.argmax())], len(result.weights)
    sentence = (
        f"The best {enough.size} of {count} sites swing by {swings[is_enough].iloc[0]:.0f}% of their mean power; "
        f"with a free choice it is {swings.iloc[-1]:.0f}%."
    )
    if enough.worst and enough.size < count:
        swing = swing_percent(result.problem.measure, enough.worst.weights)
        sentence += (
            f" The worst {enough.size}{' found' if not enough.worst.proven else ''} swing by {swing:.0f}%."
        )
    tables = (best, worst) if len(worst.frame) else (best,)
    lines = {name: table.frame for name, table in zip(("Best sites", "Worst sites"), tables, strict=False)}
    caption = "Between the lines lies every other choice of that many sites, each with its own best shares."
    return Summary(
        "Fewer sites",
        sentence,
        charts=(
            Chart(
                "Swing against the number of sites",
                lambda: charts.swing_by_size({name: (f["Sites"], f[SWING]) for name, f in lines.items()}),
                caption * all(row.worst is not None and row.worst.proven for row in sizes),
            ),
        ),
        tables=tables,
        warnings=(time_ran_out(", so some rows are not proven or are missing; the tables say which."),)
        * cut_short,
    )


def _figures(result: Portfolio, size: int, weights: Floats) -> dict[str, Any]:
    swing = swing_percent(result.problem.measure, weights)
    return {
        "Sites": size,
        SWING: swing,
        "Variance at a mean power of 1": (swing / 100) ** 2,
        "Annual energy, GWh": annual_energy_gwh(result, weights),
    }


def _best_table(result: Portfolio, sizes: list[Networks]) -> Table:
    names = np.array(result.sites.names)
    rows = [
        _figures(result, row.size, row.best)
        | {"Gap to the best possible, %": 100 * row.gap, "Which": ", ".join(names[row.best > 0])}
        for row in sizes
    ]
    return Table(
        "The best sites for each number",
        pd.DataFrame(rows),
        "Each row is solved afresh, in fractions of turbines: the best pair need not hold the best single site, and "
        "a site that would not help is left out. A gap of 0 means proven. Numbers that the limits rule out are not "
        "listed.",
    )


def _worst_table(result: Portfolio, sizes: list[Networks]) -> Table:
    rows = [
        _figures(result, row.size, row.worst.weights)
        | {
            "Proven the worst": "yes" if row.worst.proven else "no",
            "Which": ", ".join(result.sites.names[site] for site in row.worst.sites),
        }
        for row in sizes
        if row.worst
    ]
    return Table(
        "The worst sites for each number",
        pd.DataFrame(rows),
        "The sites that swing most even with their best shares: the price of picking badly.",
    )
