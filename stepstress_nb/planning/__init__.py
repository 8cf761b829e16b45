"""Plan a test before it is run, from a guess at the model."""
