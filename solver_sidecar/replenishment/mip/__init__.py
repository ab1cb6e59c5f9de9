"""The `expected_value` method: a deterministic MIP with safety stocks, in Pyomo on HiGHS."""
