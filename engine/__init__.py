"""Windplan: what-ifs for a wind project."""
