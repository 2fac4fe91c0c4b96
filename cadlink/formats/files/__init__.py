"""The text files that users write: mechanisms, tasks and tables."""
