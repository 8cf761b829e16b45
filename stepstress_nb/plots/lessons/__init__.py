"""Pictures that each teach one idea of the course."""
