"""A production run: proposes what to make, move and buy, and writes it as drafts.

`planner` sends the request that `network` reads. The result's `lots` go through `rounding` and
`scheduling` and become `rows`, beside the `outlook`, `components` and `shortages`. On applying,
the rows are netted against what was `ordered` meanwhile, and replace the last plan's `drafts`.
The `grid` shows the rows as `cells` beside the `solved` plan, and `why` says what a cell serves.
"""
