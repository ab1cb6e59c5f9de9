"""Estimates daily demand, and its distribution, from sales history and a calendar of events.

`search` takes each `group` of series through these steps:
1. `panel` lays out sales and events, `public_holidays` among them, by series and day.
2. `events` fits each event's lift, and takes it out of the sales.
3. `estimation` smooths each series: it cleans the `history`, takes out the weekday factors, and
   fits a `level`. `seasons` adds the time of year, and `off_season` serves dormant series.
4. `trees` trains one LightGBM model for all series, on their `features`.
5. `back_test` chooses each series' mix of the two, and `spread` measures the errors of that mix.

Thresholds are in `params`, and the `checker` recomputes the back-test's errors. There is no MIP, no
price and no constraint: a new effect on demand is an event, or a column in `features`.
"""
