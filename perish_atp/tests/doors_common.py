"""Kits and deliveries made by hand, for the tests of goods that leave with no promise."""

from contextlib import contextmanager

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form

from .common import PerishCase, noon


class DoorsCase(PerishCase):
    """A box is a kit of 2 kg of berries."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.units = cls.env.ref("uom.product_uom_unit")
        cls.box = cls.kit("Box", {cls.berries: 2})

    @contextmanager
    def refused(self, why, error=UserError):
        """As in a request, a refusal undoes what was written."""
        with self.assertRaisesRegex(error, why), self.env.cr.savepoint():
            yield

    @classmethod
    def kit(cls, name, parts, unit=None):
        kit = cls.goods(name, uom_id=cls.units.id)
        rows = [
            {"product_id": part.id, "product_qty": qty, "product_uom_id": (unit or part.uom_id).id}
            for part, qty in parts.items()
        ]
        cls.env["mrp.bom"].create(
            {
                "product_tmpl_id": kit.product_tmpl_id.id,
                "type": "phantom",
                "bom_line_ids": [Command.create(row) for row in rows],
            }
        )
        return kit

    @classmethod
    def quote_boxes(cls, quantity, kit=None, **values):
        return cls.quote(quantity, line={"product_id": (kit or cls.box).id}, **values)

    @classmethod
    def sell_boxes(cls, quantity, **values):
        line = cls.quote_boxes(quantity, **values)
        line.order_id.action_confirm()
        return line

    @classmethod
    def by_hand(cls, quantity, product=None, due=0, **values):
        """A confirmed delivery with no sales order."""
        move = {"product_id": (product or cls.berries).id, "product_uom_qty": quantity}
        usual = {
            "picking_type_id": cls.warehouse.out_type_id.id,
            "partner_id": cls.customer.id,
            "scheduled_date": noon(due),
            "move_ids": [Command.create(move)],
        }
        picking = cls.env["stock.picking"].create(usual | values)
        picking.action_confirm()
        return picking

    @classmethod
    def type_lot(cls, move, lot, quantity):
        move.move_line_ids.unlink()
        values = {**move._prepare_move_line_vals(), "lot_id": lot.id, "quantity": quantity}
        move.move_line_ids.create(values)

    @classmethod
    def exchange(cls, delivery, quantity):
        """Returns the transfer that brings the goods back."""
        context = {"active_id": delivery.id, "active_model": delivery._name}
        wizard = Form(cls.env["stock.return.picking"].with_context(**context)).save()
        wizard.product_return_moves[0].quantity = quantity
        return delivery.browse(wizard.action_create_exchanges()["res_id"])

    @classmethod
    def aside(cls, name):
        """A location of the warehouse from which nothing is promised."""
        parent = cls.warehouse.view_location_id
        return cls.env["stock.location"].create({"name": name, "location_id": parent.id})
