"""Requests and results as text: their common schema, limits, decoding and tables."""
