"""Results kept for comparison."""

from typing import Annotated

from pydantic import Field

from engine.study.base import Name, Settings, Text

MOST_PINS = 12


class PinnedFigure(Settings):
    label: Name = Field(description="What the figure is, with its unit.")
    value: float | None = Field(description="The figure, unrounded; empty where the answer had none.")
    decimals: Annotated[int, Field(ge=0, le=9)] = Field(description="The number of decimals to show.")


class Pin(Settings):
    """A record of an answer as it stood. It is not recomputed."""

    name: Name = Field(description="The pin's name.")
    method: Name = Field(description="The question that was answered.")
    sentence: Text = Field(description="The answer in words, as it stood.")
    figures: Annotated[tuple[PinnedFigure, ...], Field(max_length=20)] = Field(
        description="The answer's figures, as they stood."
    )
    inputs: Annotated[tuple[tuple[Text, Text], ...], Field(max_length=10_000)] = Field(
        description="The inputs at that time, as pairs of a label and a text."
    )
