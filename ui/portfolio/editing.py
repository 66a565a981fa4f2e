"""Reading and changing the study's portfolio settings."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from ui import state
from ui.table_editor import edit_cells

from engine.study.portfolio import PortfolioSettings


def settings() -> PortfolioSettings:
    current = state.study().portfolio
    assert current is not None
    return current


def replace_settings(new: PortfolioSettings, message: str) -> None:
    state.replace_study(state.study().changed(portfolio=new), message)


def with_item[T](items: Sequence[T], place: int, item: T) -> tuple[T, ...]:
    return (*items[:place], item, *items[place + 1 :])


def grid(
    name: str,
    frame: pd.DataFrame,
    change: Callable[[PortfolioSettings, int, str, Any], PortfolioSettings],
    columns: Mapping[str, Any],
) -> None:
    edit_cells(
        name,
        frame,
        columns,
        lambda study, *cell: study.changed(portfolio=change(study.at("portfolio"), *cell)),
    )
