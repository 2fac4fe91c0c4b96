"""The regions that points reach and links sweep, and the tilt of a link about a held point."""
