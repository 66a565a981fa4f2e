"""Settings of the layout question."""

from engine.study.base import Settings


class LayoutSettings(Settings):
    pass
