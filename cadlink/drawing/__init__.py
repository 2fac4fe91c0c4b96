"""Sheets as plain shapes: symbols, annotation, label placement and layout."""
