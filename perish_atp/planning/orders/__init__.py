"""Turns a proposal into draft manufacturing orders, transfers and requests for quotation (RFQs).

`manufacturing`, `purchasing` and `transfers` read and write the three kinds of draft, and `netting`
reduces rows by what was ordered meanwhile. For a plan of one level, `proposal` makes the rows and
`drafting` puts the steps together. `empty` keeps an empty plan from deleting drafts.
"""
