"""Order periods and order-up-to levels that meet a service target: an (R, S) policy by period.

- `search` picks the method. `time_budget` sets each product's effort, from `params`.
- `mip/` is `expected_value`: the constraints and costs are in `model`, solved by `full_mip`.
- `heuristic/` is `calibrated`: `schedules` ranks order periods by beam search, `levels` tunes their
  levels, and `calibrated.plan` accepts the cheapest. `inventory.Inventory` applies the costs.
- `baselines` tunes the fixed rules to compare with.
- `checker/` values every plan on fresh demand, with a simulator of its own.

To add a constraint, give it a field in `schema`, a family in `mip/model` and a check in `checker/`.
The heuristic takes it from `timetable` (when to order), `ordering` (how much) or `target`.
"""
