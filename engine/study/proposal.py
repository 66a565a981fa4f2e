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
    site: SiteSettings = Field(
        description="The homes and the ground around the proposal. Its boundary follows the turbines."
    )
    turbines: Annotated[tuple[StandingTurbine, ...], Field(max_length=MOST_TURBINES)] = Field(
        default=(), description="The proposed turbines."
    )
    homes: HomesSettings = Field(
        default=HomesSettings(shadow_rule="report"),
        description="The limits at those homes, and how noise and shadow are computed.",
    )
    turbine_remarks: Remarks = Field(
        default=(), description="What was doubted and assumed in reading the turbines' files."
    )
    home_remarks: Remarks = Field(
        default=(), description="What was doubted and assumed in reading the homes' files."
    )
