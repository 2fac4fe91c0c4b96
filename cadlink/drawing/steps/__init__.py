"""The marks that each kind of step leaves on a sheet, and the sentence that tells it."""
