"""The validated, immutable model of a linkage, and the quantities measured on it."""
