"""Velocity and acceleration polygons: each position step has its twin in them."""
