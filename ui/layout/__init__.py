"""The parts of the Layout page."""
