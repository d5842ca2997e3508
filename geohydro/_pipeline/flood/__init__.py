"""The stages from storms to the floods of one basin."""
