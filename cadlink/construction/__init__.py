"""The construction plan: its steps, how it is derived, and how an assembly is chosen."""
