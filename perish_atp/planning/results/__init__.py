"""The SQL of the Reporting menu: what was earned, and how forecasts and plans came out."""
