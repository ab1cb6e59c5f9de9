"""Demand that a run cannot plan, and so has to name."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from odoo.models import BaseModel

from ..demand import Key
from .sources import Network


@dataclass(frozen=True)
class Note:
    """`cause` is a clause in the user's language."""

    product: BaseModel
    warehouse: BaseModel
    day: date
    quantity: float
    cause: str


def on_untracked(network: Network, key: Key, day: date, quantity: float) -> Iterator[Note]:
    """A note if the component has a bill, but is neither storable nor made to order.

    Odoo never creates an order for such a component, so nothing reserves or buys its materials.
    """
    if key[0].is_storable or not quantity:
        return
    if any(s.recipe and s.recipe.components and not s.ordered_by for s in network.of(*key)):
        cause = network.env._(
            "neither it nor its materials are planned until you tick Track Inventory on it, or "
            "make its bill a kit"
        )
        yield Note(*key, day, round(quantity, 6), cause)
