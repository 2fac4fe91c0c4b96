"""The construction plan: its steps, and how it is derived from a linkage and its givens."""
