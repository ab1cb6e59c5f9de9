"""The base class of the planners, and the ids by which the solver knows records."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from odoo.models import BaseModel

Json = dict[str, Any]
"""Field values or stored data. What the solver reads and writes is typed in `schema/`."""


def solver_id(record: BaseModel, warehouse: BaseModel) -> str:
    """The solver's id for a product in a warehouse, or for a vendor of one."""
    return f"{warehouse.id}/{record.id}"


def parse_solver_id(model: BaseModel, name: str) -> tuple[BaseModel, BaseModel]:
    """The record and the warehouse of a `solver_id`. Each is empty if it has been deleted."""
    warehouse_id, record_id = map(int, name.split("/"))
    warehouse = model.env["stock.warehouse"].browse(warehouse_id)
    return model.browse(record_id).exists(), warehouse.exists()


class Planner(ABC):
    """One kind of run. Days become periods, of which the run's first day is number 1.

    A subclass narrows the request, the result, `sent` and `sent_products` to its own schema.
    """

    model: str  # The sidecar's name for what it solves.
    horizon_factor = 1  # The default horizon, as a multiple of the company's.
    has_methods = True  # Whether the run's `method` and `solved_by` apply.

    def __init__(self, run: BaseModel) -> None:
        self.run, self.env = run, run.env
        self.warehouses = run.warehouse_id or self.env["stock.warehouse"].search(
            [("company_id", "=", run.company_id.id)]
        )

    @abstractmethod
    def request(self) -> tuple[Mapping[str, object], Json]:
        """The solver's request, and the basis: the data needed later to apply the result."""

    @abstractmethod
    def propose(self, result: Any) -> None:
        """Write the result as rows that a planner can read."""

    @abstractmethod
    def apply(self) -> bool:
        """Carry out the proposal as far as current data allow. False if a part remains."""

    def quality(self, result: Any) -> str:
        """How good the result is known to be."""
        proven = result["status"] == "optimal"
        return self.env._("The best possible") if proven else self.env._("The best found")

    def progress(self, best: Any) -> str | None:
        """A sentence on the best result so far, of which only the totals are given."""
        return None

    def remark(self) -> str | bool:
        """What the form says above the proposal, also once it is applied."""
        return False

    def resources(self, request: Mapping[str, Any]) -> list[str]:
        """The warehouses and work centres that no other run may plan at the same time."""
        lines = (line for line in request.get("lines", ()) if "capacity" in line)
        return [
            *(f"warehouse {warehouse.id}" for warehouse in self.warehouses),
            *(f"workcenter {line['id']}" for line in lines if line["id"].isdecimal()),
        ]

    def search(self, model: str, *domain: object, **options: Any) -> BaseModel:
        """The records of the run's warehouses that match the domain."""
        scope = ("warehouse_id", "in", self.warehouses.ids)
        return self.env[model].search([scope, *domain], **options)

    def add_rows(self, model: str, rows: Iterable[Json]) -> BaseModel:
        return self.env[model].create([{**row, "run_id": self.run.id} for row in rows])

    @cached_property
    def sent(self) -> Any:
        return json.loads(self.run.request)

    @cached_property
    def sent_products(self) -> dict[str, Any]:
        """The products of the request, by id."""
        return {product["id"]: product for product in self.sent["products"]}

    @cached_property
    def days(self) -> list[date]:
        return [self.day(period) for period in range(1, self.run.horizon + 1)]

    def first_day(self) -> date:
        return min(warehouse._perish_today() for warehouse in self.warehouses)

    def period(self, day: date) -> int:
        return (day - self.run.first_day).days + 1

    def day(self, period: int) -> date:
        return self.run.first_day + timedelta(period - 1)

    @property
    def last_day(self) -> date:
        return self.day(self.run.horizon)
