"""The plant's and the vendors' side of capable-to-promise; `promising/capable.py` has the sale's.

`free_capacity` finds and books what can still be made or bought, within a `site`'s `workload`
and `components`. `batch` writes it as orders, and `giving_back` undoes that. None calls the solver.
"""
