"""What every layer may use: errors, checks, units, compiled kernels and safe writing."""
