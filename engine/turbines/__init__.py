"""Turbine types: curves, the catalogue and prices."""
