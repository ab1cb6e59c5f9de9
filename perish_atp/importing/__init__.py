"""Imports of forecasts and lots: what a file would change, its preview, and the writing of it."""
