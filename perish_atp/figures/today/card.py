"""What every card of Today has. Its text is plain, and already translated and formatted."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, TypedDict

from odoo.api import Environment
from odoo.models import BaseModel

from ...promising import wording
from ..base import money

MAX_ITEMS = 3
Action = dict[str, Any]


class Item(TypedDict):
    name: str
    detail: str
    value: str
    url: str


@dataclass(frozen=True)
class Summary:
    button: str  # Empty if the user has nowhere to go.
    note: str = ""
    count: int = 0
    value: float = 0.0
    caption: str = ""  # What the value is.
    items: list[Item] = field(default_factory=list)


class Card(ABC):
    model: str
    operation = "read"  # The right on `model` that shows the card.

    def __init__(self, env: Environment) -> None:
        self.env = env
        self.company = env.company

    def is_visible(self) -> bool:
        return bool(self.env[self.model].has_access(self.operation))

    @abstractmethod
    def summary(self) -> Summary: ...

    @abstractmethod
    def action(self, title: str) -> Action:
        """Opens the records that the card counts or, with none, their usual screen."""

    def _screen(self, xml_id: str) -> Action:
        action: Action = self.env["ir.actions.actions"]._for_xml_id(f"perish_atp.{xml_id}")
        return action

    def _narrowed(self, xml_id: str, title: str, domain: list[Any]) -> Action:
        """Without its id, so that neither a reload nor a saved filter changes the records."""
        own = {"name": title, "display_name": title, "domain": domain, "context": {}}
        return self._screen(xml_id) | own | {"id": False, "path": False, "xml_id": False}

    def _item(self, record: BaseModel, name: str, details: list[str], value: float) -> Item:
        return {
            "name": name,
            "detail": " · ".join(filter(None, details)),
            "value": money(self.company, value) if value else "",
            "url": f"/odoo/today/{record._name}/{record.id}",
        }

    def _quantity(self, quantity: float, unit: BaseModel) -> str:
        return f"{wording.number(self.env, quantity)} {unit.name}"

    def _place(self, warehouse: BaseModel) -> str:
        has_several = self.env.user.has_group("stock.group_stock_multi_warehouses")
        return warehouse.name if warehouse and has_several else ""

    def _converted(self, amount: float, currency: BaseModel) -> float:
        return float(currency._convert(amount, self.company.currency_id, self.company, round=False))
