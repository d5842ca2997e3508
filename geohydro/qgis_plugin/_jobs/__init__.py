"""One run from QGIS: its layers as input files, and its result as layers."""
