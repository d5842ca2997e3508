"""Figures and reports, made from the contents of a result alone."""
