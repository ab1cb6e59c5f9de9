"""Supply planning over a network."""
