"""Imports of forecasts and lots from CSV and Excel files.

`tables` reads a file, and `catalogue` finds the records that it names. `forecast_changes` and
`lot_changes` compare it with the database and write it. The previews and `advice` word the result.
"""
