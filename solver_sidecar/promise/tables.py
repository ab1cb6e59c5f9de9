"""A problem as flat arrays, for the code that works on all lines at once."""

import numpy as np
from numpy.typing import ArrayLike

from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray

UNSERVED = -1


class Tables:
    """Only bundles that could be served are listed. An option is a lot that a line could take.

    Lines are sorted by subtype and day, so that those which compete lie together in memory.
    """

    def __init__(self, problem: Problem) -> None:
        lots_for = {line.id: problem.lots_for(line) for line in problem.lines.values()}
        bundles = [each for each in problem.bundles if all(lots_for[x.id] for x in each.lines)]
        bundle_of = {line.id: n for n, bundle in enumerate(bundles) for line in bundle.lines}
        lines = sorted(map(problem.lines.__getitem__, bundle_of), key=lambda x: (x.subtype, x.due))
        lots = sorted(problem.lots.values(), key=lambda lot: (lot.subtype, lot.harvested))
        position = {lot.id: n for n, lot in enumerate(lots)}
        level = {rank: n for n, rank in enumerate([*problem.tiers, problem.lowest])}
        self._pairs = [(line.id, lot.id) for line in lines for lot in lots_for[line.id]]

        self.bundles = bundles
        self.lot_ids = list(position)
        self.capacity = np.array([lot.quantity for lot in lots], dtype=float)
        self.harvested = np.array([lot.harvested for lot in lots], dtype=int)
        self.subtype = np.unique([lot.subtype for lot in lots], return_inverse=True)[1]
        self.level = np.array([level[bundle.rank] for bundle in bundles], dtype=int)
        """By bundle, its tier's position; the lowest rank comes after the last tier."""
        self.quantity = np.array([line.quantity for line in lines], dtype=float)
        self.bundle = np.array([bundle_of[line.id] for line in lines], dtype=int)
        self.options = np.array([len(lots_for[line.id]) for line in lines], dtype=int)
        self.first_option = np.cumsum(self.options) - self.options
        self.line = np.repeat(np.arange(len(lines)), self.options)
        self.lot = np.array([position[lot] for _, lot in self._pairs], dtype=int)
        self.gain = np.array([problem.gain(*pair) for pair in self._pairs], dtype=float)
        self.value = np.array([problem.value(*pair) for pair in self._pairs], dtype=float)

    def choices(self, assignment: Assignment) -> IntArray:
        """By line, the option that it takes."""
        taken = np.flatnonzero([assignment.get(line) == lot for line, lot in self._pairs])
        choices = np.full(len(self.quantity), UNSERVED)
        choices[self.line[taken]] = taken
        return choices

    def assignment(self, choices: IntArray) -> Assignment:
        return dict(self._pairs[option] for option in choices[choices != UNSERVED].tolist())

    def taken(self, choices: IntArray) -> BoolArray:
        """By option, whether its line takes it."""
        return choices[self.line] == np.arange(len(self.line))

    def served(self, choices: IntArray) -> BoolArray:
        return self.by_bundle(choices != UNSERVED) > 0

    def best_by_line(self, by_option: FloatArray) -> FloatArray:
        return np.maximum.reduceat(by_option, self.first_option)

    def by_bundle(self, by_line: ArrayLike) -> FloatArray:
        return np.bincount(self.bundle, by_line, len(self.level)).astype(float)

    def by_lot(self, by_option: ArrayLike) -> FloatArray:
        return np.bincount(self.lot, by_option, len(self.capacity)).astype(float)
