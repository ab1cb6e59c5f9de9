"""Estimates daily demand from sales history: a level, a weekday pattern and a standard deviation.

`search` runs `estimation` on each series. That cleans the `history`, takes out the weekday factors
and fits a `level`; `level.best_level` chooses among the fits. Thresholds are in `params`, and the
`checker` recomputes the back-test's errors. There is no MIP, no price and no constraint: a new rule
about which days count goes in `history`, and a new effect on demand in `estimation.estimate`.
"""
