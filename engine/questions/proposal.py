"""Someone else's proposal: putting it together from files, clicks and the map's homes, and checking it."""

from collections.abc import Callable, Iterator, Sequence

import shapely

from engine.errors import InputError
from engine.files.sites.assembly import Assembled, round_points
from engine.project.geography import site_around
from engine.project.site import elevation_of, homes_of, site_of
from engine.questions import place
from engine.questions.layout.at_homes import AtHomes, of_proposal
from engine.questions.layout.at_homes_files import Files, homes_on, proposal_among, proposal_on
from engine.services.client import ShouldStop
from engine.services.search import Place
from engine.site.land import MOST_TURBINES
from engine.study.layout_site import Point, SiteSettings, StandingTurbine
from engine.study.model import Study
from engine.study.proposal import MOST_REMARKS, Proposal

# A turbine of the size that is proposed today. Its sound power is left to be assumed, with a warning.
USUAL_TURBINE = StandingTurbine(x_m=0, y_m=0, hub_height_m=150, rotor_diameter_m=160)
_FIRST_VIEW_HECTARES = 900
# Homes this near a turbine may be over a limit, so the fetched ones must reach as far.
_HOMES_WITHIN_M = 1500.0


def checked(proposal: Proposal) -> AtHomes | None:
    """None until there are both turbines and homes."""
    if not (proposal.turbines and homes_of(proposal.site)):
        return None
    return of_proposal(proposal.site, proposal.turbines, proposal.homes)


def lacking(proposal: Proposal) -> list[place.Part]:
    """What was never fetched, or no longer covers the turbines."""
    site = proposal.site
    reach = shapely.MultiPoint([(each.x_m, each.y_m) for each in proposal.turbines]).buffer(_HOMES_WITHIN_M)
    has: dict[place.Part, object] = {
        "surroundings": site.surroundings
        and (reach.is_empty or shapely.box(*site.surroundings.box_m).contains(reach)),
        "elevation": elevation_of(site),
    }
    return [part for part, is_there in has.items() if not is_there]


def doubts(proposal: Proposal) -> Iterator[str]:
    site, lacks = proposal.site, lacking(proposal)
    yield from dict.fromkeys((*proposal.turbine_remarks, *proposal.home_remarks))
    if any(each.changed(x_m=0, y_m=0) == USUAL_TURBINE for each in proposal.turbines):
        yield (
            f"Turbines placed on the map are taken to have a hub at {USUAL_TURBINE.hub_height_m:g} m and a rotor of "
            f"{USUAL_TURBINE.rotor_diameter_m:g} m. Enter the proposal's own size."
        )
    if site.surroundings and "surroundings" in lacks:
        yield "The homes were fetched for turbines elsewhere, so some are missing. Fetch them again."
    if site.ground.elevation:
        yield from site.ground.elevation.warnings
        if "elevation" in lacks:
            yield "The ground's heights do not reach these turbines, so it is taken as level. Fetch them again."


def at_place(found: Place) -> Proposal:
    site = site_around(found.latitude_deg, found.longitude_deg, _FIRST_VIEW_HECTARES, found.name)
    return Proposal(site=site.changed(distances=None))


def among_homes_of(study: Study) -> Proposal:
    """At the homes of the visitor's own project, under its limits."""
    return Proposal(site=site_of(study), homes=study.at("layout.homes").changed(shadow_rule="report"))


def with_turbines(proposal: Proposal, turbines: Sequence[StandingTurbine]) -> Proposal:
    if len(turbines) > MOST_TURBINES:
        raise InputError(f"A proposal can have {MOST_TURBINES} turbines at most.")
    site = (
        proposal.site.changed(kind="polygons", parcels=(round_points(turbines),))
        if turbines
        else proposal.site
    )
    return proposal.changed(site=site, turbines=tuple(turbines))


def with_turbine_at(proposal: Proposal, at_m: Point) -> Proposal:
    """It is like the last one."""
    like = proposal.turbines[-1] if proposal.turbines else USUAL_TURBINE
    return with_turbines(proposal, (*proposal.turbines, like.changed(x_m=at_m[0], y_m=at_m[1], name="")))


def with_size(proposal: Proposal, field: str, value: float | None) -> Proposal:
    return proposal.changed(turbines=[each.changed(**{field: value}) for each in proposal.turbines])


def with_turbine_files(proposal: Proposal | None, files: Files, home_files: Files | None = None) -> Proposal:
    """In place of its turbines. Where they do not lie at its homes, they start a new proposal."""
    tries: list[Callable[[], Assembled]] = []
    if proposal and homes_of(proposal.site):
        tries.append(lambda: proposal_on(proposal.site, files))
    if home_files:
        tries.append(lambda: _with_homes(proposal_among(home_files, files)))
    read = _first_that_reads([*tries, lambda: proposal_on(None, files)])
    is_same_site = proposal and read.site.georeference == proposal.site.georeference and homes_of(read.site)
    new = (proposal or Proposal(site=read.site)).changed(site=read.site, turbine_remarks=_remarks(read))
    return with_turbines(new if is_same_site else new.changed(home_remarks=()), read.described)


def with_home_files(proposal: Proposal | None, files: Files, turbine_files: Files | None = None) -> Proposal:
    """In place of the homes that were entered. Either file may be what puts the other on the map."""
    has_turbines = proposal is not None and bool(proposal.turbines)
    tries: list[Callable[[], Assembled]] = []
    if proposal and has_turbines:
        tries.append(lambda: _with_homes(homes_on(proposal.site.changed(homes=()), files)))
    if turbine_files:
        tries.append(lambda: _with_homes(proposal_among(files, turbine_files)))
    read = _first_that_reads(tries if has_turbines else [*tries, lambda: homes_on(None, files)])
    new = (proposal or Proposal(site=read.site)).changed(site=read.site, home_remarks=_remarks(read))
    return with_turbines(new.changed(turbine_remarks=()), read.described) if read.described else new


def _with_homes(read: Assembled) -> Assembled:
    if not read.site.homes:
        raise InputError(f"None of the homes lies near the turbines. {' '.join(read.notes[-1:])}")
    return read


def _first_that_reads(tries: Sequence[Callable[[], Assembled]]) -> Assembled:
    for attempt in tries[:-1]:
        try:
            return attempt()
        except InputError:
            continue
    return tries[-1]()


def _remarks(read: Assembled) -> tuple[str, ...]:
    return tuple(note[:2000] for note in read.notes[:MOST_REMARKS])


def fetch(site: SiteSettings, parts: Sequence[place.Part], should_stop: ShouldStop) -> place.Fetched:
    return place.fetch(place.study_of(site), parts=parts, should_stop=should_stop)


def with_fetched(proposal: Proposal | None, fetched: place.Fetched) -> Proposal:
    if proposal is None or proposal.site.georeference != fetched.frame:
        raise InputError("The proposal was replaced while its homes were fetched, so they were not used.")
    if fetched.surroundings:
        proposal = proposal.changed_at("site.surroundings", fetched.surroundings)
    return proposal.changed_at("site.ground.elevation", fetched.elevation) if fetched.elevation else proposal
