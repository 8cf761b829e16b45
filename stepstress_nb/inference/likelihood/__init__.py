"""The likelihood, its maximum, and the information in a test."""
