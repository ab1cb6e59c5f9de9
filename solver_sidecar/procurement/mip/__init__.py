"""The deterministic equivalent in Pyomo, and its solution by HiGHS."""
