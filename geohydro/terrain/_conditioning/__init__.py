"""Changes to a DEM that let water leave it: filling, breaching, burning and sinks."""
