"""Local search over setups and orders, then purchase quantities by decomposition."""
