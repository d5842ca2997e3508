"""Readers of rasters and vector files: DEMs, land cover, soils and points."""
