"""The notebooks' exercises: their answers, their usual mistakes, and the check."""
