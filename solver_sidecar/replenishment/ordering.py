"""Rounds order quantities up to the minimum and to packs, in all replications at once."""

import math

import numpy as np

from solver_sidecar.replenishment.schema import Product
from solver_sidecar.solving.arrays import FloatArray


class Ordering:
    def __init__(self, product: Product) -> None:
        self.noise = product.noise
        self.pack = product.pack_size or 0.0
        self.min_order = product.min_quantity or 0.0
        if self.pack:
            packs = math.ceil((self.min_order - self.noise) / self.pack)
            self.min_order = max(1, packs) * self.pack

    def quantity(self, gap: FloatArray) -> FloatArray:
        """What is ordered when stock is `gap` below the level."""
        quantity = np.maximum(gap, self.min_order)
        if self.pack:
            quantity = np.ceil((quantity - min(self.noise, self.pack / 2)) / self.pack) * self.pack
        return quantity * (gap > self.noise)

    def gap_for(self, need: FloatArray) -> FloatArray:
        """The smallest gap at which a positive `need` is ordered in full."""
        if not self.min_order:
            return np.maximum(need, 2 * self.noise)
        gap = need
        if self.pack:
            gap = (np.ceil((need - self.noise) / self.pack) - 1) * self.pack + 2 * self.noise
        return np.where(need > self.min_order + self.noise, gap, 2 * self.noise)
