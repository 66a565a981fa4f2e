"""Spreading turbines over sites for steady power, after Peterson (1980).

Weights are numbers of turbines, one for each site. The swing of a plan is the standard deviation of its
power; its unit variance is the variance at a mean power of 1.
"""
