"""Loads the supply and claims of some subtypes and warehouses, in one query."""

from collections.abc import Iterator, Sequence

from odoo.models import BaseModel
from odoo.tools import SQL

from ..rules.choice import SubtypeStock
from ..rules.harvest import with_expiry
from ..rules.sublot import Flow, Sublot
from .atp_query import SOURCES, flows_query
from .harvests import harvest_of


class Ledger:
    """An in-memory snapshot of ATP. Pass `lock=True` before promising or reserving from it."""

    def __init__(
        self,
        subtypes: BaseModel,
        warehouses: BaseModel,
        *,
        lock: bool = False,
        without_lines: Sequence[int] = (),
        without_moves: Sequence[int] = (),
        without_productions: Sequence[int] = (),
    ) -> None:
        # Availability is the same for every user, whatever orders and lots they may open.
        self.subtypes, self.warehouses = subtypes.sudo(), warehouses.sudo()
        self._stocks: dict[tuple[int, int], SubtypeStock] = {}
        if lock:
            subtypes.env["perish.lock"]._take(
                f"shelf {subtype_id} {warehouse_id}"
                for subtype_id in subtypes.ids
                for warehouse_id in warehouses.ids
            )
        if subtypes and warehouses:
            self._read(flows_query(without_lines, without_moves, without_productions))

    def stock(self, subtype: BaseModel, warehouse: BaseModel) -> SubtypeStock:
        key = (subtype.id, warehouse.id)
        if key not in self._stocks:
            self._stocks[key] = SubtypeStock(subtype._life(), warehouse._perish_today())
        return self._stocks[key]

    def sublot_of(self, lot: BaseModel, warehouse: BaseModel) -> Sublot:
        return self.stock(lot.perish_subtype_id, warehouse).sublot(harvest_of(lot))

    def stocks(self) -> Iterator[tuple[BaseModel, BaseModel, SubtypeStock]]:
        for warehouse in self.warehouses:
            for subtype in self.subtypes:
                yield subtype, warehouse, self.stock(subtype, warehouse)

    def _read(self, source: SQL) -> None:
        env = self.subtypes.env
        env["perish.move.sublot"]._update_stale()
        for model, names in SOURCES.items():
            env[model].flush_model(names)
        rows = env.execute_query(
            SQL(
                """SELECT subtype_id, warehouse_id, harvest_date, own_expiry, flow, arrives, ships,
                          lot_id, SUM(quantity), SUM(margin) FILTER (WHERE flow = 'planned')
                     FROM (%s) atp
                    WHERE subtype_id = ANY(%s) AND warehouse_id = ANY(%s)
                      AND harvest_date IS NOT NULL AND flow != 'on_hold'
                 GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
                 ORDER BY lot_id, harvest_date""",
                source,
                self.subtypes.ids,
                self.warehouses.ids,
            )
        )
        subtypes = {subtype.id: subtype for subtype in self.subtypes}
        warehouses = {warehouse.id: warehouse for warehouse in self.warehouses}
        for subtype_id, warehouse_id, day, expiry, flow, arrives, ships, lot_id, *sums in rows:
            quantity, margin = sums
            warehouse = warehouses[warehouse_id]
            sublot = self.stock(subtypes[subtype_id], warehouse).sublot(with_expiry(day, expiry))
            on = warehouse._perish_day(arrives) if arrives else ships
            sublot.add(Flow(flow), quantity, on, margin)
            if lot_id and quantity > 0:
                sublot.lot_ids.append(lot_id)
