"""Likelihood, interval methods, Bayes and model checks."""
