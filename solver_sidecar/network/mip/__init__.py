"""The network as a MIP, solved in one piece or by fix-and-optimise."""
