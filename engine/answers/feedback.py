"""What a layout found, carried back into the turbine-mix questions."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from engine.answers import fleet_text as text
from engine.answers.methods import MIX_MODULES
from engine.errors import WindplanError
from engine.report.summary import Table
from engine.study.model import Study

if TYPE_CHECKING:
    from engine.layout.evaluation import Evaluation


@dataclass(frozen=True)
class SiteFindings:
    """Both depend on the number and size of the turbines, so they hold for fleets like the one placed."""

    wake_loss_percent: float
    site_cost_per_turbine_millions: float

    @classmethod
    def of(cls, scored: "Evaluation") -> "SiteFindings":
        per_turbine = max(scored.investment.site_millions, 0) / len(scored.layout)
        return cls(round(100 * scored.wake_loss, 3), round(per_turbine, 5))

    def applied_to(self, study: Study) -> Study:
        return study.changed_at("losses.wakes_percent", self.wake_loss_percent).changed_at(
            "catalogue.site_cost_per_turbine_millions", self.site_cost_per_turbine_millions
        )


def difference_table(study: Study, findings: SiteFindings) -> Table:
    """Each mix question as it is answered now, and with the findings in place of the assumptions."""
    rows = []
    for question, module in MIX_MODULES.items():
        if getattr(study, question) is None:
            continue
        for basis, case in (("as assumed", study), ("with the layout's figures", findings.applied_to(study))):
            row: dict[str, object] = {"Question": f"{question.capitalize()}, {basis}"}
            try:
                fleet = module.solve(case).solution.fleet
                row["Annual energy, GWh"] = fleet.energy_mwh / 1000
                row[text.in_millions(study, "Cost")] = fleet.cost_millions
                row["Fleet"] = text.spelled_out(fleet)
            except WindplanError as error:
                row["Fleet"] = str(error)
            rows.append(row)
    return Table("The mix answers, before and after", pd.DataFrame(rows))
