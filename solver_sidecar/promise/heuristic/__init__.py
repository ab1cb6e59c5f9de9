"""Simulated annealing, guided by a Lagrangian relaxation. `search` drives it."""
