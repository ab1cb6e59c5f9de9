"""Supply planning over a network of levels and warehouses, for customers who order by line.

A product is a node, and a lot is what a source starts in one period. A line is a work centre,
except in `heuristic.streams`, `simulation` and `kernel`, where it is an order line.
docs/models/network.md has the formulation, whose constraint numbers the code cites.

- `schema` is the request, and `records` its parts.
- `search` is the entry point and picks the method. `params` holds the tuning constants.
- `graph` lists every possible lot, `costs` rolls costs up, and `demand` and `needs` give what is
  to be served. `decomposition` finds the networks that share nothing.
- `mip/` has the model, for any subset of the lots, and fix-and-optimise.
- `heuristic/` tunes the lots of goods with uncertain demand, by simulating order entry.
- `checker/` verifies every reported `plan`, with code of its own.

A price is applied in `mip.stock_model.StockModel._serve` and
`heuristic.simulation.Simulation._terms`. A move is accepted in `heuristic.annealing.Annealer._try`.

To add a constraint, give it a field in `records`, a number in the formulation and a check in
`checker/`. One on lots goes in `mip.lot_model`, or in `graph` if it only rules lots out. One on
sales goes in the two places where a price is applied. Add the field to `random_network` in
tests/sidecar/network_support.py.
"""
