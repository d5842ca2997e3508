"""What is measured on a basin to describe it, though no flood depends on it."""
