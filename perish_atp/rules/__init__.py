"""The calculations of promising and planning, in plain Python with no ORM."""
