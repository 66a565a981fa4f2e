"""The parts of the Wind page."""
