"""What the pages share: frame, inputs, session state and background jobs."""
