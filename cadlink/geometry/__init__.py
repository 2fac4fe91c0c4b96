"""Intersections, rigid motions and searches on arrays. A point is a complex number."""
