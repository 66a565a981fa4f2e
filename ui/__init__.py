"""What the pages share: frame, inputs, session state and background jobs."""

from ui.server import process

process.set_up()
