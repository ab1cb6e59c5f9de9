"""Turns a proposal into draft manufacturing orders and requests for quotation (RFQs).

`proposal` makes the rows, `netting` reduces them by what was ordered meanwhile, `manufacturing`
and `purchasing` read and write the two kinds of order, and `drafting` puts the steps together.
"""
