"""From columns with roles to the rows of each group."""
