"""A study's name and note follow its inputs, until the visitor writes their own."""

from engine.project.sources import has_invented_sites, is_assumed
from engine.study.examples import starting_study
from engine.study.model import Study

UNNAMED = "My wind project"


def with_fitting_name(study: Study) -> Study:
    """Once a site or a wind is the visitor's, their report must not call itself invented."""
    opening, site = starting_study(), study.layout.site if study.layout else None
    if study.name not in (opening.name, UNNAMED) and study.about != opening.about:
        return study
    has_site = site is not None and not is_assumed(study, "site")
    has_sites = study.portfolio is not None and not has_invented_sites(study.portfolio)
    if not (has_site or has_sites) and is_assumed(study, "wind"):
        return study
    name = (
        site.name if site and has_site and site.name not in ("", opening.at("layout.site.name")) else UNNAMED
    )
    return study.changed(
        name=name if study.name in (opening.name, UNNAMED) else study.name,
        about="" if study.about == opening.about else study.about,
    )
