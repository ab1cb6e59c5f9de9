"""The MIP: its formulation, solved whole or one neighbourhood at a time."""
