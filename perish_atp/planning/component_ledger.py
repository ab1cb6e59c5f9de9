"""Components by warehouse: their stock and receipts, and other orders' requirements."""

from collections import defaultdict
from collections.abc import Iterable
from copy import deepcopy
from datetime import date

from odoo.models import BaseModel

from ..rules.component_stock import ComponentStock, Receipt
from .base import Planner
from .demand import Key
from .network.flows import Flow, Flows, Replaced


class ComponentLedger:
    """The network's flows by the day. Requests for quotation count only once they are added."""

    def __init__(
        self, planner: Planner, components: BaseModel, replaced: BaseModel | Replaced
    ) -> None:
        self.planner, self.env, self.components = planner, planner.env, components
        drafts = replaced if isinstance(replaced, Replaced) else Replaced.only(replaced)
        self.flows = Flows(planner.warehouses, drafts)
        self.flows.read(components)
        self._gross: dict[Key, ComponentStock] = defaultdict(ComponentStock)
        self.claims: dict[Key, list[tuple[date, float]]] = defaultdict(list)
        for key, flows in (*self.flows.stock.items(), *self.flows.receipts.items()):
            self._add(key, flows)
        for key, flows in self.flows.claims.items():
            self.claims[key] = [(flow.day, flow.quantity) for flow in flows]

    def add_rfqs(self, excluded: BaseModel, *, limiting: bool = True) -> None:
        """Count requests for quotation as receipts too, with or without limiting components."""
        for key, flows in self.flows.rfqs.items():
            if limiting or not key[0].perish_limiting:
                self._add(key, (flow for flow in flows if flow.record.order_id not in excluded))

    def gross(self, component: BaseModel, warehouse: BaseModel) -> ComponentStock:
        """Before other orders' claims."""
        return self._gross[component, warehouse]

    def free(self, component: BaseModel, warehouse: BaseModel) -> ComponentStock:
        stock = deepcopy(self.gross(component, warehouse))
        for day, quantity in self.claims[component, warehouse]:
            stock.commit(quantity, day)
        return stock

    def _add(self, key: Key, flows: Iterable[Flow]) -> None:
        self._gross[key].receipts += [Receipt(f.day, f.usable_until, f.quantity) for f in flows]
