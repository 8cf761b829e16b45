"""Checks and harnesses that tests, tools and benchmarks share."""
