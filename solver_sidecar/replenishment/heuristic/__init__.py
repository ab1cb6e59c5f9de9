"""The `calibrated` method: simulation optimisation of order periods and order-up-to levels."""
