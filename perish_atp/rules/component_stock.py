"""A component's stock and expected receipts, consumed first expired, first out (FEFO)."""

from dataclasses import dataclass, field
from datetime import date

from .sublot import TOLERANCE


@dataclass
class Receipt:
    arrives: date
    usable_until: date
    quantity: float


@dataclass
class ComponentStock:
    receipts: list[Receipt] = field(default_factory=list)

    def take(self, quantity: float, day: date) -> float:
        """Consume what has arrived and is usable on a day, and return the shortage."""
        for receipt in sorted(self.receipts, key=lambda receipt: receipt.usable_until):
            if receipt.arrives <= day <= receipt.usable_until:
                quantity = self._consume(receipt, quantity)
        return quantity

    def commit(self, quantity: float, day: date) -> None:
        """Like `take`, but a shortage is backordered from later receipts."""
        missing = self.take(quantity, day)
        for receipt in sorted(self.receipts, key=lambda receipt: receipt.arrives):
            if day < receipt.arrives <= receipt.usable_until:
                missing = self._consume(receipt, missing)

    def remaining(self, first: date, last: date) -> list[Receipt]:
        """What can be used on some day from `first` to `last`."""
        return [
            receipt
            for receipt in self.receipts
            if receipt.quantity > TOLERANCE
            and max(receipt.arrives, first) <= min(receipt.usable_until, last)
        ]

    @staticmethod
    def _consume(receipt: Receipt, wanted: float) -> float:
        taken = min(receipt.quantity, wanted)
        receipt.quantity -= taken
        return wanted - taken
