from odoo import Command
from odoo.tests import tagged

from .till_common import TillCase


@tagged("post_install", "-at_install")
class TestTillResults(TillCase):
    def totals(self):
        measures = ["delivered_qty:sum", "revenue:sum", "markdown:sum", "days_left:avg"]
        berries = [("product_id", "=", self.berries.id)]
        [row] = self.env["perish.result"]._read_group(berries, [], measures)
        return [round(value, 6) for value in row]

    def test_goods_earn_what_the_till_charged(self):
        lot = self.lot("A", -5, 50)
        sale = self.ring_up(self.item(4, lot, price=9))
        self.assertEqual(self.totals(), [4, 36, 0, 5])
        self.refund(sale, 1, lot)
        self.assertEqual(self.totals(), [3, 26, 0, 5])
        self.settle(self.sell(10), 10, lot)
        self.assertEqual(self.totals(), [13, 106, 20, 5])

        parts = {self.berries: 2, self.goods("Basket", list_price=5): 1}
        hamper = self.goods("Hamper", uom_id=self.env.ref("uom.product_uom_unit").id)
        rows = [Command.create({"product_id": p.id, "product_qty": q}) for p, q in parts.items()]
        self.env["mrp.bom"].create(
            {"product_tmpl_id": hamper.product_tmpl_id.id, "type": "phantom", "bom_line_ids": rows}
        )
        self.ring_up(self.item(1, product=hamper, price=20), self.item(1, lot))
        self.assertEqual(self.totals(), [16, 106 + 16 + 10, 20, 5])
