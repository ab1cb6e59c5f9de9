"""Procurement and lot sizing under uncertain demand, as a two-stage stochastic program.

Setups and purchases are the first stage; production in each scenario is the recourse. A "line" is
a work centre, and an "order" a purchase order. docs/models/procurement.md has the formulation.

- `search` picks the method. `params` tunes it, and `effort` sizes its samples.
- `scenarios` samples demand. `tables` holds the request as arrays, scaled by `units`.
- `recourse` solves the second stage of a plan, and `buying` turns a need into purchases.
- `mip/` is the deterministic equivalent. `heuristic/` starts at `multistart`.
- `checker/` checks a plan and values it out of sample, with code of its own.

Prices are charged in `Tables.first_stage_cost` and `ProcurementModel._expected_cost`. Moves are
accepted only if cheaper, in `SetupSearch.improve`, `OrderSearch.choose` and `Refinement._offer`.

To add a constraint, give it a field in `schema` and an array in `tables`. Then edit:

- for the first stage, `mip/model`, `checker/rules`, and `Tables.fits` or `Tables.order_quantity`
  with the moves in `heuristic/refinement`;
- for the recourse, `mip/second_stage`, `recourse` and `checker/scenario_lp`.
"""
