"""Lifetime families, cumulative exposure, life-stress relations and quantities."""
