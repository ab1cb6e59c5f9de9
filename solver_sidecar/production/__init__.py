"""Production planning with age-dependent demand, after Amorim, Costa and Almada-Lobo.

A line is a work centre, a run is a production lot, and a routing is a product on a line. Priority
demand is firm demand without a shortage cost, which is served before profit is considered.
docs/models/production.md has the formulation, whose constraint numbers the code cites.

- `search` is the entry point and picks the method. `params` holds the tuning constants.
- `mip/` has the Pyomo model, the bounds and fix-and-optimise; `heuristic/` the first plan and the
  annealer. `parallel_search` runs the two side by side, and `incumbent` keeps the best.
- `lot_model` and `lot_sales` state the model in facility-location form, for bounds and polishing.
- `simulation`, `valuation` and `surplus` give runs their sales and their profit.
- `goods`, `plant` and `lots` derive data from the request.
- `checker/` verifies every reported plan, with code of its own.

The price is applied in `mip.sales_model.SalesModel.margin`, and likewise in `lot_sales`,
`simulation`, `heuristic.kernel.evaluate` and `checker.stock`. It does not fall with age; demand
does, in `goods.acceptance`.

A move is accepted in `heuristic.kernel.anneal.anneal`.

To add a constraint, give it a field in `schema`, a number in the formulation and a check in
`checker/`. Then enforce it:

- on runs, in `mip.model`, `lot_model`, `heuristic.construction`, and `heuristic.kernel.state` with
  its callers in `anneal` (follow `below_min_lot`); `surplus` must not break it. A limit on one
  run's size needs only `plant.largest_runs`, if it is in whole batches where there are any.
- on sales, in `mip.sales_model`, `lot_sales`, `simulation` and `heuristic.kernel.evaluate`.

Add the field to `random_plant` in test_production_forms_agree.py, which compares all the forms.
"""
