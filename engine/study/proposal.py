"""Someone else's turbines, and the homes at which they are checked. It has no part in the study's own plan."""

from typing import Annotated

from pydantic import Field

from engine.site.land import MOST_TURBINES
from engine.study.base import Settings, Text
from engine.study.homes import HomesSettings
from engine.study.layout_site import SiteSettings, StandingTurbine

MOST_REMARKS = 30
Remarks = Annotated[tuple[Text, ...], Field(max_length=MOST_REMARKS)]


class Proposal(Settings):
    """The site holds the homes and the ground, and its boundary follows the turbines.

    The remarks say what was doubted and assumed in reading each part's files.
    """

    site: SiteSettings
    turbines: Annotated[tuple[StandingTurbine, ...], Field(max_length=MOST_TURBINES)] = ()
    homes: HomesSettings = HomesSettings(shadow_rule="report")
    turbine_remarks: Remarks = ()
    home_remarks: Remarks = ()
