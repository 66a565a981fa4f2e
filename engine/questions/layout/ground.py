"""The site's hills as a picture, and an uploaded elevation as part of the study."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from engine.charts.terrain import TerrainPicture, terrain_map
from engine.project.model import Project
from engine.project.site import boundary_of, elevation_of
from engine.report.summary import Chart
from engine.study.ground import StoredElevation
from engine.study.model import Study
from engine.wind.density import USUAL_HUB_M
from engine.wording import listed


def picture_of(study: Study) -> TerrainPicture | None:
    """With the wind at the plan's most usual hub. None on flat ground."""
    project = Project(study)
    if project.terrain is None:
        return None
    result = project.layout.result
    hubs_m = [turbine.hub_height_m or USUAL_HUB_M for turbine in result.turbines] if result else []
    hub_m, winds = max(hubs_m, key=hubs_m.count, default=USUAL_HUB_M), project.winds
    return TerrainPicture(project.terrain, hub_m, winds.mean_speed_ms * winds.air.speed_ratio(hub_m))


def terrain_charts(study: Study) -> tuple[Chart, ...]:
    if (picture := picture_of(study)) is None:
        return ()
    project, (low_ms, high_ms) = Project(study), picture.speed_range_ms
    turbines = project.layout.result.turbines if project.layout.result else ()
    turbines_m = np.array([(each.x_m, each.y_m) for each in turbines]).reshape(-1, 2)
    caption = (
        f"The mean wind {picture.height_m:g} m above the land runs from {low_ms:.1f} to {high_ms:.1f} m/s."
    )
    if picture.terrain.elevation:
        caption += " The lines give the ground's height in metres."
    return (
        Chart("The hills and their wind", partial(terrain_map, picture, project.land, turbines_m), caption),
    )


def with_elevation(
    study: Study, files: Mapping[str, bytes], crs: str = "", unit_m: float | None = None
) -> Study:
    from engine.files.elevation.fitting import fit_to_land
    from engine.files.elevation.formats import read_elevation_files

    site = Project(study).layout.site
    boundary, known_m = boundary_of(site), site.altitude_m
    if site.ground.elevation and site.ground.elevation.is_fetched and (fetched := elevation_of(site)):
        known_m = float(fetched.at(*boundary.centroid.coords[0]))
    fitted = fit_to_land(
        read_elevation_files(files, crs), boundary, site.georeference, unit_m=unit_m, known_m=known_m
    )
    warnings = tuple(words[:2000] for words in fitted.warnings)
    stored = StoredElevation.of(fitted.elevation, listed(files)[:200], warnings=warnings)
    return study.changed_at("layout.site.ground", site.ground.changed(elevation=stored, hills=()))
