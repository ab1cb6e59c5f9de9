"""The heuristic method: a constructive first plan, then simulated annealing."""
