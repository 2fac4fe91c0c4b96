"""Design linkages from precision positions."""
