"""The release number."""

__version__ = "0.1.0"

FORMAT = 1
"""Of mechanism and task files."""
