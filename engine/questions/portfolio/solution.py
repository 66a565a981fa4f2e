"""From a study to an allocation."""

from dataclasses import dataclass

from engine.errors import InputError
from engine.portfolio.allocation import Split, allocate
from engine.portfolio.deadline import Deadline
from engine.portfolio.problem import build_problem
from engine.project.model import Project
from engine.questions.portfolio.power import Conversion
from engine.questions.portfolio.sites import Sites, prepare_sites
from engine.study.model import Study


@dataclass(frozen=True, eq=False)
class Portfolio(Split):
    """With the sites that it is over, and notes on how a load was read and what was not applied."""

    sites: Sites
    notes: tuple[str, ...]


def solve(study: Study, *, sites: Sites | None = None, deadline: Deadline | None = None) -> Portfolio:
    """`sites` saves preparing them again; a `deadline` replaces the study's time limit."""
    settings = study.portfolio
    Project(study).require("portfolio")
    if settings is None:
        raise InputError("The study sets up no portfolio.")
    sites = sites or prepare_sites(settings, Conversion.of(Project(study), settings))
    problem, notes = build_problem(settings, sites.network, sites.entries)
    if study.limits.export_mw is not None:
        notes += (
            f"The export limit of {study.limits.export_mw:g} MW is that of the project's own site. It is not "
            "applied to these sites.",
        )
    deadline = deadline or Deadline.after(settings.seconds)
    return Portfolio(sites=sites, notes=notes, **vars(allocate(problem, deadline)))
