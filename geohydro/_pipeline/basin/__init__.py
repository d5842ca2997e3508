"""The stages from a DEM to the travel times of each basin."""
