"""Sizes past which work is refused before anything is allocated."""

MAX_UNITS = 10_000_000
MAX_STEPS = 200
MAX_INSPECTIONS = 10_000
MAX_RESAMPLES = 1_000_000
MAX_RUNS = 1_000_000
