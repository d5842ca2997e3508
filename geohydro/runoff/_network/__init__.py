"""The network transform: hillsides that feed every reach, and routing from reach to reach."""
