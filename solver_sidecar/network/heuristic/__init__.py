"""Tunes the lots of goods with uncertain demand, by simulating their order lines."""
