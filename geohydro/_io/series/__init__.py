"""Readers of rain, flow and annual peaks."""
