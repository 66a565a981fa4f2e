"""Elevation files: their formats, and their heights on a site."""
