"""The wind over hills."""
