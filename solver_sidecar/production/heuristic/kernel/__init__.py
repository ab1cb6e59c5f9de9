"""The inner loops of the annealer, which Numba compiles once and caches on disk.

- `state`: a plan's runs, and the line time and components that they use.
- `moves`: proposes a neighbouring plan.
- `anneal`: makes the move feasible, and accepts or rejects it.
- `evaluate`: values a product's output by simulating its sales.

Periods count from 0 here. Nothing allocates or holds the GIL, so threads run in parallel, each on
its own copy of the arrays.

Numba recompiles only when the file of a `compiled` function changes. After editing any other file
here, touch `anneal.py`.
"""
