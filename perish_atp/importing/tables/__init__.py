"""Reads tables as people save them, and writes them. Plain Python, with no ORM.

`files` turns bytes into rows of cells within the `limits`, `layout` finds what each cell is for,
`totals` and `pivots` leave out the sums, `parsing` reads days and numbers, and `periods` weeks and
months. `forecasts` and `lots` put these together into a `reading`.

Odoo's own importer is not used: it drops row numbers, turns a workbook's numbers into text,
fails on a title row, and guesses at ambiguous dates and numbers.
"""
