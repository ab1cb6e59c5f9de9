"""The past weeks' stock: lots, their moves, and what they leave on hand today."""

from datetime import date, datetime, time
from typing import NamedTuple

from odoo import fields
from odoo.models import BaseModel

from ..rules.days import noon_of, utc_moment
from .bulk import Row, insert
from .season import Lot, Season


class Move(NamedTuple):
    values: Row
    quantities: dict[Lot, int]


class Books:
    """Every lot's moves add up to its stock, and are valued at its product's cost."""

    def __init__(
        self, warehouse: BaseModel, seasons: list[Season], named: dict[str, BaseModel]
    ) -> None:
        self.env, self.warehouse = warehouse.env, warehouse
        self.seasons, self.named = seasons, named
        self.zone = warehouse._perish_zone()
        self.stock_id, self.company_id = warehouse.lot_stock_id.id, warehouse.company_id.id
        self.lots = self._create_lots()

    def moment(self, day: date, hour: int) -> datetime:
        return min(utc_moment(day, time(hour), self.zone), fields.Datetime.now())

    def noon(self, day: date) -> datetime:
        return noon_of(day, self.zone)

    def pickings(self, kind: BaseModel, rows: list[Row]) -> list[Row]:
        """Done transfers, each given its `date_done`. Returns what their moves take from them."""
        shared = {
            "picking_type_id": kind.id,
            "location_id": kind.default_location_src_id.id,
            "location_dest_id": kind.default_location_dest_id.id,
        }
        usual = {**shared, "state": "done", "move_type": "direct", "company_id": self.company_id}
        rows = [
            usual
            | row
            | {"name": kind.sequence_id.next_by_id(), "scheduled_date": row["date_done"]}
            for row in rows
        ]
        return [
            shared
            | {"picking_id": picking_id, "reference": row["name"], "date": row["date_done"]}
            | {"partner_id": row["partner_id"], "origin": row.get("origin")}
            for picking_id, row in zip(insert(self.env["stock.picking"], rows), rows, strict=True)
        ]

    def record(self, moves: list[Move]) -> None:
        rows = [self._move_row(move) for move in moves]
        shared = ["company_id", "date", "state", "picked", "product_id", "picking_id"]
        shared += ["location_id", "location_dest_id"]
        lines = [
            {name: row.get(name) for name in shared}
            | {"move_id": move_id, "product_uom_id": row["product_uom"]}
            | {"quantity": quantity, "quantity_product_uom": quantity}
            | self._lot_values(lot)
            for move_id, row, move in zip(
                insert(self.env["stock.move"], rows), rows, moves, strict=True
            )
            for lot, quantity in move.quantities.items()
        ]
        insert(self.env["stock.move.line"], lines)

    def record_waste(self) -> None:
        own = [("usage", "=", "inventory"), ("company_id", "=", self.company_id)]
        target = self.env["stock.location"].search(own, limit=1).id
        wasted = [
            (s.thrown_away_on(lot), lot) for s in self.seasons for lot in s.lots if lot.wasted
        ]
        wasted.sort(key=lambda pair: pair[0])
        scraps = [
            {
                "name": self.env["ir.sequence"].next_by_code("stock.scrap"),
                "state": "done",
                "date_done": self.moment(day, 16),
                "product_id": self.lots[lot].product_id.id,
                "product_uom_id": self.lots[lot].product_id.uom_id.id,
                "lot_id": self.lots[lot].id,
                "scrap_qty": lot.wasted,
                "location_id": self.stock_id,
                "scrap_location_id": target,
            }
            for day, lot in wasted
        ]
        ids, way = insert(self.env["stock.scrap"], scraps), {"location_dest_id": target}
        self.record(
            [
                Move(
                    way | {"scrap_id": scrap, "reference": row["name"], "date": row["date_done"]},
                    {lot: lot.wasted},
                )
                for scrap, row, (_day, lot) in zip(ids, scraps, wasted, strict=True)
            ]
        )

    def record_stock(self) -> None:
        self.env["stock.quant"].create(
            [
                {
                    "product_id": record.product_id.id,
                    "lot_id": record.id,
                    "location_id": self.stock_id,
                    "quantity": lot.left,
                    "in_date": self.moment(lot.ready, 8),
                }
                for lot, record in self.lots.items()
                if lot.left
            ]
        )

    def _create_lots(self) -> dict[Lot, BaseModel]:
        rows = {
            lot: {
                "name": f"{season.item.code}{lot.grade + 1}-{lot.harvested:%m%d}",
                "product_id": self.named[season.item.code].id,
                "perish_subtype_id": self.named[season.item.code]._perish_subtypes()[lot.grade].id,
                "perish_harvest_date": lot.harvested,
            }
            for season in self.seasons
            for lot in season.lots
        }
        return dict(zip(rows, self.env["stock.lot"].create(list(rows.values())), strict=True))

    def _move_row(self, move: Move) -> Row:
        product = self.lots[next(iter(move.quantities))].product_id
        quantity = sum(move.quantities.values())
        is_in = move.values["location_dest_id"] == self.stock_id
        return {
            "state": "done",
            "picked": True,
            "company_id": self.company_id,
            "warehouse_id": self.warehouse.id,
            "location_id": self.stock_id,
            "product_id": product.id,
            **dict.fromkeys(("product_uom", "packaging_uom_id"), product.uom_id.id),
            **dict.fromkeys(
                ("quantity", "product_qty", "product_uom_qty", "packaging_uom_qty"), quantity
            ),
            "is_in": is_in,
            "is_out": not is_in,
            "value": round(quantity * product.standard_price, 2),
            **move.values,
        }

    def _lot_values(self, lot: Lot) -> Row:
        record = self.lots[lot]
        dates = {"expiration_date": record.expiration_date, "removal_date": record.removal_date}
        return {"lot_id": record.id, **dates}
