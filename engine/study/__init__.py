"""The study: everything a user has entered, as one frozen value."""
