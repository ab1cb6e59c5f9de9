"""Bid prices: what the goods in a lot are worth to orders yet to come."""
