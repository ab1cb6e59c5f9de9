"""What a file would change, worked out without writing anything."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from odoo.api import Environment
from odoo.tools import float_round

from .catalogue import Catalogue
from .tables.reading import Reading

Change = TypeVar("Change")


class Changes(ABC, Generic[Change]):
    def __init__(self, env: Environment, reading: Reading, catalogue: Catalogue) -> None:
        self.env, self.reading, self.catalogue = env, reading, catalogue
        self.problems = list(reading.problems)
        self.new: list[Change] = []
        self.changed: list[Change] = []
        self.unchanged: list[Change] = []
        self._digits = env["decimal.precision"].precision_get("Product Unit")

    @abstractmethod
    def apply(self) -> None:
        """Write the new and the changed, with the user's own rights."""

    def _round(self, quantity: float) -> float:
        return float_round(quantity, precision_digits=self._digits)
