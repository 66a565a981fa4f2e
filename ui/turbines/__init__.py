"""The parts of the Turbines page."""
