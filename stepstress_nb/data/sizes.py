"""Sizes past which work is refused before anything is allocated."""

MAX_UNITS = 10_000_000
#: Rows in one analysis, if any has an interval or a late entry. Otherwise it is MAX_ROWS.
MAX_INTERVAL_ROWS = 1_000_000
#: Exact failure times and withdrawals in one simulated test.
MAX_SIMULATED_TIMES = 2_000_000
MAX_STEPS = 200
MAX_STRESSES = 10
MAX_GROUPS = 10_000
MAX_READINGS = 1_000_000
#: Stresses that each have a life of their own, in a fit with no relation.
MAX_LIVES = 1_000
#: Floats in the quadrature rule of a stress history.
MAX_NODE_VALUES = 80_000_000
MAX_INSPECTIONS = 10_000
MAX_RESAMPLES = 1_000_000
#: Resamples times the quantities that share them.
MAX_RESAMPLED_VALUES = 50_000_000
MAX_RUNS = 1_000_000

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 25_000_000
