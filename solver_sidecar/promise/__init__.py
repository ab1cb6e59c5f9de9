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

A line's `alternatives`, such as other warehouses, are merged into `Problem.prices` and
`Problem.gain`. To the MIP and the annealer they are just more lots.

The annealer accepts a move in `heuristic.kernel._accepts`.

To add a constraint, give it a field in `schema` or `records`, and a number in the formulation.

If it limits which lots may serve a line, edit `PriceBands.prices`, which every method follows, and
`checker.terms.unit_price`. If it links lines, as a limit for each day would, edit:

1. the MIP, in `mip.model.PromiseModel` and `mip.matrix_model`;
2. `Allocator.serve`, for the rules and for `repair`, which rebuilds every search's plan;
3. `Problem._current_lots`, since pinned and confirmed lines keep their lots without `serve`;
4. `Allocator._reason` and `schema.Reason`, to say why a line is unserved;
5. `checker.audit`: a check of the limit, and its own `_current_lots` and `_check_reasons`;
6. `problem.linked_subtypes`, if it links subtypes;
7. the kernel's `_accepts`, or else annealing loses profit to `repair`. That is Numba code, so its
   data goes into the arrays that `heuristic.annealing` fills.
"""
