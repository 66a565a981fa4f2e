"""Bytes in; validated objects and a reading report out."""
