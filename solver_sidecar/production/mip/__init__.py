"""The exact method: the Pyomo formulation, its solve, and dual bounds."""
