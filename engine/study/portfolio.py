"""Settings of the portfolio question."""

from engine.study.base import Settings


class PortfolioSettings(Settings):
    pass
