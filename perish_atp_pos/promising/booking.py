"""Fills a till's transfer with the moves of its perishable lines, each with its lots."""

from collections import defaultdict

from odoo.addons.perish_atp.promising import wording
from odoo.addons.perish_atp.rules.sublot import TOLERANCE
from odoo.models import BaseModel

from . import alerts, goods, settlement
from .goods import Goods, Parts, total


def book(picking: BaseModel, lines: BaseModel) -> None:
    """`picking` is under `sudo`, and the lines are all sales or all refunds."""
    picking.perish_at_till = True
    lines.perish_is_booked = True
    for order_lines in lines.grouped("order_id").values():
        Booking(picking, order_lines).run()


class Booking:
    def __init__(self, picking: BaseModel, lines: BaseModel) -> None:
        self.env, self.picking, self.lines = picking.env, picking, lines
        self.order = lines.order_id
        self.problems: list[str] = []

    def run(self) -> None:
        # The till makes a line of every kilogram that it settles.
        groups = self.lines.grouped(
            lambda line: (
                line.product_id,
                line.attribute_value_ids,
                line.sale_order_line_id,
                line.refunded_orderline_id.order_id,
                line.refunded_orderline_id.sale_order_line_id,
                line._perish_lot_names(),
            )
        )
        settled: dict[BaseModel, BaseModel] = defaultdict(self.env["stock.lot"].browse)
        # Lines with no lot go last, and take what the others leave.
        for lines in sorted(
            groups.values(), key=lambda t: (not t[0]._perish_lot_names(), not t.sale_order_line_id)
        ):
            moves = self._add_moves(lines)
            if lines.sale_order_line_id and lines[0].qty > 0:
                settled[lines.sale_order_line_id] |= moves.move_line_ids.lot_id
        for sale_line, lots in settled.items():
            sale_line._perish_record_handover(lots, self.order)
        if self.problems:
            alerts.raise_alert(self.picking, self.order, list(dict.fromkeys(self.problems)))

    def _add_moves(self, lines: BaseModel) -> BaseModel:
        vals = self.picking._prepare_stock_move_vals(lines[0], lines) | {"origin": self.order.name}
        moves = self.env["stock.move"].create(vals)._action_confirm(merge=False)  # Explodes a kit.
        moves.move_line_ids.unlink()
        for move in moves:
            if lines[0].qty < 0:
                self._take_back(move, lines)
            else:
                self._hand_over(move, lines)
        moves.filtered("quantity").picked = True
        return moves

    def _hand_over(self, move: BaseModel, lines: BaseModel) -> None:
        product, location, sale_line = move.product_id, move.location_id, lines.sale_order_line_id
        lots = self._typed_lots(lines, product)
        reduction = settlement.reduce(
            settlement.open_moves(sale_line.move_ids, product),
            move.product_qty,
            lots,
            sale_line._perish_tolerated_qty() if sale_line.product_id == product else 0.0,
        )
        for place in reduction.left_behind:
            self.problems.append(
                self.env._(
                    "Other goods were handed over for %(order)s. Put the %(product)s that was "
                    "picked for it back from %(location)s.",
                    order=sale_line.order_id.name,
                    product=product.display_name,
                    location=place.display_name,
                )
            )
        if product.tracking == "none":
            move.quantity = move.product_uom_qty
            return
        own = [t for t in reduction.goods if t[0].location_id.warehouse_id == location.warehouse_id]
        _add_lines(move, own)
        if (rest := move.product_qty - total(own)) > TOLERANCE:
            found = goods.in_stock(product, location, rest, lots, sale_line)
            _add_lines(move, found)
            self._add_rest(move, rest - total(found), lots)
        self.problems += alerts.unfit_lots(move)

    def _take_back(self, move: BaseModel, lines: BaseModel) -> None:
        product, sold = move.product_id, lines.refunded_orderline_id
        lots = self._typed_lots(lines, product)
        moves = sold.order_id.picking_ids.move_ids
        if sold.order_id.shipping_date:  # What has not left yet stays where it is.
            moves = sold.sale_order_line_id.move_ids or moves
            unshipped = settlement.open_moves(moves, product)
            cancelled = settlement.reduce(unshipped, move.product_qty, lots.browse()).quantity
            settlement.shrink(move, cancelled, move)
        if move.state == "cancel":
            return
        if product.tracking == "none":
            move.quantity = move.product_uom_qty
            return
        moves |= sold.order_id.lines.refund_orderline_ids.order_id.picking_ids.move_ids
        moves = moves.filtered(lambda t: t.state == "done") | self.picking.move_ids
        lots = lots or self._known_lots(sold, product)
        found = goods.sold(moves.move_line_ids, move, lots)
        _add_lines(move, found)
        self._add_rest(move, move.product_qty - total(found), lots)

    def _add_rest(self, move: BaseModel, quantity: float, lots: BaseModel) -> None:
        """Book what the records cannot account for: on a typed lot, or else on one of its own."""
        product = move.product_id
        if product.uom_id.compare(quantity, 0) <= 0:
            return
        if not lots:
            lots = self._own_lot(product)
            self.problems.append(
                self.env._(
                    "No lot was found for %(quantity)s %(unit)s of %(product)s, so lot %(lot)s "
                    "was made for it. Count the stock, and correct the lot.",
                    quantity=wording.number(self.env, quantity),
                    unit=product.uom_id.name,
                    product=product.display_name,
                    lot=lots.name,
                )
            )
        unused = lots - move.move_line_ids.lot_id
        if product.tracking == "serial" and unused:
            shares = dict.fromkeys(unused[: round(quantity)], 1.0)
        else:
            shares = {lots[0]: quantity}
        package, owner = self.env["stock.package"], self.env["res.partner"]
        _add_lines(
            move, [(Goods(move.location_id, t, package, owner), part) for t, part in shares.items()]
        )

    def _own_lot(self, product: BaseModel) -> BaseModel:
        """A lot named after the till's order. It has no subtype, so it is never promised."""
        vals = {"name": self.order.name, "company_id": self.picking.company_id.id}
        lot = self._lots_named([self.order.name], product)
        return lot or lot.create({**vals, "product_id": product.id})

    def _typed_lots(self, lines: BaseModel, product: BaseModel) -> BaseModel:
        """An unknown number counts as none: on a new lot, the goods would stay promisable."""
        lots = self._known_lots(lines, product)
        if product == lines.product_id:
            self.problems += [
                self.env._(
                    "%(product)s has no lot %(lot)s. Check the lot that was booked instead.",
                    product=product.display_name,
                    lot=name,
                )
                for name in lines._perish_lot_names()
                if name not in lots.mapped("name")
            ]
        return lots

    def _known_lots(self, lines: BaseModel, product: BaseModel) -> BaseModel:
        lines = lines.filtered(lambda line: line.product_id == product)
        return self._lots_named(list(lines._perish_lot_names()), product)

    def _lots_named(self, names: list[str], product: BaseModel) -> BaseModel:
        return self.env["stock.lot"].search(
            [
                ("product_id", "=", product.id),
                ("name", "in", names),
                ("company_id", "in", (False, self.picking.company_id.id)),
            ]
        )


def _add_lines(move: BaseModel, parts: Parts) -> None:
    move.env["stock.move.line"].create(
        [
            move._prepare_move_line_vals(quantity)
            | {name: record.id for name, record in found._asdict().items()}
            for found, quantity in parts
        ]
    )
