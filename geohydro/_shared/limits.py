"""Sizes beyond which input is refused at once. Each is well above real use."""

MAX_CELLS = 2_000_000_000  # cells are numbered with 32-bit integers
MAX_TIME_STEPS = 200_000
MAX_OUTLETS = 100_000
MAX_TABLE_ROWS = 5_000_000
