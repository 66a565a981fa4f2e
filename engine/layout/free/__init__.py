"""Turbines placed anywhere on the land. The method is described in docs/free-placement.md."""

from engine.layout.free.search import place_freely, warm_up

__all__ = ["place_freely", "warm_up"]
