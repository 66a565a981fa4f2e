"""The one list of a project's costs, and what each line covers."""

from collections.abc import Mapping, Sequence

from engine.project.model import Project
from engine.study.catalogue import Catalogue, TurbineEntry
from engine.turbines.turbine import Turbine

INVESTED = {
    "turbines": ("Turbines", "Rotor, nacelle and tower, delivered."),
    "installation": (
        "Installation",
        "Foundations, cranes and erection, unless a turbine's price holds them.",
    ),
    "roads_and_cables": ("Roads and cables", "New roads, and cables as far as the substation."),
    "grid": ("Grid connection", "The substation, any line beyond it, and the operator's charge."),
    "development": ("Development", "Planning, surveys, permits, advice and fees."),
}
LATER = {
    "land_rent": ("Land rent", "Paid to the landowners."),
    "running_costs": (
        "Running costs",
        "Service, repairs, insurance and management; rent too, if it has no line.",
    ),
    "decommissioning": (
        "Decommissioning",
        "Taking the farm down and restoring the land, less any scrap value.",
    ),
}


def installation_millions(catalogue: Catalogue, fleet: Mapping[str, int]) -> float:
    entries = {entry.name: entry for entry in sorted(catalogue.turbines, key=lambda entry: entry.chosen)}
    return sum(
        count * catalogue.cost_model.prices(entries.get(name, TurbineEntry(name=name)))[1]
        for name, count in fleet.items()
    )


def fleet_costs(project: Project, turbines: Sequence[tuple[Turbine, int]]) -> dict[str, float]:
    """For turbines that are not placed yet, with the count of each."""
    catalogue, rating_mw = project.study.catalogue, sum(n * turbine.rated_power_mw for turbine, n in turbines)
    installed = installation_millions(catalogue, {turbine.name: n for turbine, n in turbines})
    return {
        "turbines": sum(n * turbine.price.millions for turbine, n in turbines) - installed,
        "installation": installed,
        "roads_and_cables": sum(n for _, n in turbines) * catalogue.site_cost_per_turbine_millions,
        "grid": project.money.grid_millions(rating_mw),
        "development": rating_mw * project.money.development_millions_per_mw,
    }
