"""Reads Odoo's plant as a network: products in warehouses (nodes), and their sources.

`routes` follows Odoo's rules, and `sources` says how a node is made, bought or moved; order entry
needs no more. `request` adds stock and demand, and writes it all for the solver.
"""
