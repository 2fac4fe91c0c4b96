"""Sheets and animations as SVG, PNG, PDF, GIF and HTML."""
