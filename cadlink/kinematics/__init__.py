"""Which assembly is meant, how the mechanism moves there, and why it sometimes cannot."""
