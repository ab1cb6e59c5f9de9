"""What the models share to solve with: HiGHS, Numba, deadlines, incumbents and parallel work."""
