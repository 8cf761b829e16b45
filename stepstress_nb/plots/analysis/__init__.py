"""Pictures of a test, its fit and what follows from it."""
