"""Confidence limits: one object for each method, listed in `methods`."""
