"""Books what a till hands over or takes back. That has happened already, so nothing is refused.

`booking` makes the moves of a till's order. `goods` finds the lots that left or came back,
`settlement` takes them off a sales order's open moves, and `alerts` tells the warehouse.
"""
