"""Whether a model fits: comparisons, tests, residuals and the curve with no model."""
