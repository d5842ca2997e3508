"""Checks that a basin is the one that the user meant. They warn, and change nothing."""
