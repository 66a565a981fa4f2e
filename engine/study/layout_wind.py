"""The wind scenarios of the layout question. Probabilities are fractions of 1."""

from typing import Annotated, Literal, Self

from pydantic import Field

from engine.study.base import Name, Settings
from engine.study.wind import RoseSettings

Row = Annotated[tuple[float, ...], Field(max_length=720)]


class WindTableSettings(Settings):
    directions_deg: Row = Field(
        description="The directions that the wind comes from, in degrees clockwise from north."
    )
    speeds_ms: Row = Field(description="The wind speeds, in m/s.")
    probability: Annotated[tuple[Row, ...], Field(max_length=720)] = Field(
        description="The share of the time, from 0 to 1, with a row for each direction and a column for "
        "each speed. It is used as it stands."
    )


class ScenarioEntry(Settings):
    """Has a rose or a table."""

    name: Name = Field(description="The scenario's name.")
    probability: float = Field(
        description="The chance that this is the true wind. All add up to 100%, which is stored as 1."
    )
    rose: RoseSettings | None = Field(default=None, description="Its wind as a rose, unless it has a table.")
    table: WindTableSettings | None = Field(
        default=None, description="Its wind as a table, unless it has a rose."
    )


class SpeedOffset(Settings):
    change_percent: float = Field(
        description="How much faster the wind is than the study's, in percent; negative for slower."
    )
    probability: float = Field(
        description="The chance of this change. All add up to 100%, which is stored as 1."
    )


class DirectionOffset(Settings):
    clockwise_deg: float = Field(description="How far the study's wind is turned, in degrees clockwise.")
    probability: float = Field(
        description="The chance of this turn. All add up to 100%, which is stored as 1."
    )


class ScenarioSettings(Settings):
    source: Literal["study", "offsets", "years", "entered"] = Field(
        default="offsets",
        description="Where the scenarios come from: the study's range of wind or else its uncertainties, "
        "offsets to its wind, each measured year, or winds that you enter. Measured years need a record of "
        "several years on the Wind page.",
    )
    speed_offsets: Annotated[tuple[SpeedOffset, ...], Field(max_length=50)] = Field(
        default=(
            SpeedOffset(change_percent=-8, probability=0.25),
            SpeedOffset(change_percent=0, probability=0.5),
            SpeedOffset(change_percent=8, probability=0.25),
        ),
        description="The changes of speed. Each is paired with every turn.",
    )
    direction_offsets: Annotated[tuple[DirectionOffset, ...], Field(max_length=50)] = Field(
        default=(
            DirectionOffset(clockwise_deg=-15, probability=0.25),
            DirectionOffset(clockwise_deg=0, probability=0.5),
            DirectionOffset(clockwise_deg=15, probability=0.25),
        ),
        description="The turns of the wind's direction.",
    )
    entered: Annotated[tuple[ScenarioEntry, ...], Field(max_length=200)] = Field(
        default=(), description="The scenarios that you enter."
    )
    height_m: float | None = Field(
        default=None,
        description="The height of the entered winds in metres, from which the logarithmic law carries "
        "them to each hub. Left empty, they hold at every hub.",
    )
    roughness_m: float = Field(
        default=0.03,
        description="The roughness length under the entered winds, in metres: 0.0002 for sea, 0.03 for "
        "open farmland, 0.5 for forest.",
    )

    def rescaled(self) -> Self:
        """With the probabilities in use scaled to add up to 1. Equal to itself where they already do."""
        if self.source == "entered":
            return self.changed(entered=_rescaled(self.entered))
        if self.source == "years":
            return self
        return self.changed(
            speed_offsets=_rescaled(self.speed_offsets), direction_offsets=_rescaled(self.direction_offsets)
        )


def _rescaled[Weighted: (ScenarioEntry, SpeedOffset, DirectionOffset)](
    rows: tuple[Weighted, ...],
) -> tuple[Weighted, ...]:
    total = sum(row.probability for row in rows)
    if total <= 0 or abs(total - 1) < 1e-7:
        return rows
    return tuple(row.changed(probability=row.probability / total) for row in rows)
