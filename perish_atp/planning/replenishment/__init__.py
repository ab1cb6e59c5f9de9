"""A replenishment run: plans order days and order-up-to levels. `ordering` orders by them."""
