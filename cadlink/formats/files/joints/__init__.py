"""The tables of a mechanism file that declare joints, one to a file."""
