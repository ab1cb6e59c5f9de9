"""A forecast run: estimates daily demand from sales history, and writes forecasts."""
