"""Simulation studies, exact coverage and test planning."""
