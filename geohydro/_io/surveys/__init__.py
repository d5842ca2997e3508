"""Readers of surveyed cross-sections and high-water marks."""
