"""Order promising: which lot serves each order line (Grillo, Alemany and Ortiz).

`docs/models/promise.md` has the formulation, whose numbers the code cites.

    schema, records, size   the request and the plan
    search                  the entry point, which runs the request's policies
    problem, pricing        ranks, bundles, and each line's lots and prices
    allocator               remaining stock while a plan is built
    rules, best_profit      the policies that serve one order at a time; `bid_prices/` values lots
    optimal                 the `optimal` policy, which picks a method by `options.method`
    mip/, heuristic/        its methods; they share `tables` and `repair`
    hybrid                  both methods together, for `auto` on requests of middling size
    decomposition           solves unlinked subtypes apart, on a cluster
    params                  the tuning constants
    checker/                verifies each plan, with no code from the search

A price band is applied in `pricing.PriceBands.prices`. Every policy reads the result from
`Problem.prices`. (`bid_prices.valuation._prices` applies the bands to forecast demand.)

The annealer accepts a move in `heuristic.kernel._accepts`.

To add a constraint:

- On which lots may serve a line: edit `PriceBands.prices`, which every method follows, and
  `checker.terms.unit_price`.
- Across lines, such as a limit for each day: add it to `mip.model.PromiseModel` and
  `mip.matrix_model`, to `Allocator.serve`, and to `checker.audit.Audit`. Every plan is rebuilt
  through the allocator by `repair`, so that keeps the annealer's plans feasible. For them to be
  good too, test it in `_accepts`. If it links subtypes, join them in `problem.linked_subtypes`.
"""
