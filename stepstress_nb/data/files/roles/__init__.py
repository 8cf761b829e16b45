"""What each column holds. `evidence.py` and `leftovers.py` have the rules, as tables."""
