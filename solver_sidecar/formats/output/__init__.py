"""A result for people: `tables` lays it out, `terminal` shows it and `spreadsheet` saves it."""
