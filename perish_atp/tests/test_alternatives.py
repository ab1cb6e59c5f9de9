from contextlib import closing

from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.tests import tagged

from .common import day, noon
from .price_common import PriceCase

KINDS = ["all", "later", "date", "quantity", "subtype", "warehouse", "top_up", "substitute"]


@tagged("post_install", "-at_install")
class TestAlternatives(PriceCase):
    """210 kg are free today, at 5, 8 and 10, and 400 kg come in two days."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")
        for harvested, quantity in [(-7, 68), (-5, 72), (-1, 70)]:
            cls.lot(f"Lot {harvested}", harvested, quantity)
        cls.purchase(400, 2)
        cls.lot("Premium", -4, 400, cls.premium)
        cls.lot("Depot", -7, 400, location=cls.second_warehouse().lot_stock_id)
        cls.plums = cls.goods("Plums", list_price=1.9)
        red = cls.subtype("Red", cls.plums)
        cls.lot("Old plums", -4, 300, red)
        cls.lot("New plums", 0, 150, red)
        cls.berries.perish_substitute_ids = cls.plums

    def short_line(self, quantity=400, *, confirm=False, **values):
        line = self.quote(quantity, user=self.seller, **values)
        if confirm:
            line.order_id.sudo().action_perish_confirm_unserved()
        return line

    def panel(self, line):
        return line.env["perish.panel"].browse(line.action_perish_open_panel()["res_id"])

    def take(self, line, kind):
        self.panel(line).alternative_ids.filtered(lambda row: row.kind == kind).action_take()

    def offered(self, line):
        return {row.kind: (row.quantity, row.total) for row in self.panel(line).alternative_ids}

    def assert_each_gives_its_total(self, line, kinds=KINDS, amount="price_subtotal"):
        order, unit = line.order_id, line.product_uom_id
        state = "promised" if order.state == "sale" else "quoted"
        rows = self.panel(line).alternative_ids.filtered(lambda row: row.kind in kinds)
        self.assertEqual(rows.mapped("kind"), kinds)
        for row in rows:
            quantity, total = row.quantity, row.total
            with self.subTest(row.name), closing(self.env.cr.savepoint()):
                row.action_take()
                lines = order.order_line.filtered("product_uom_qty")
                taken = (n.product_uom_id._compute_quantity(n.product_uom_qty, unit) for n in lines)
                self.assertAlmostEqual(sum(taken), quantity)
                self.assertAlmostEqual(sum(lines.mapped(amount)), total)
                self.assertEqual(set(lines.mapped("perish_state")), {state})
                self.assertFalse(order.activity_ids)

    def test_each_has_its_quantity_and_total_on_a_quotation(self):
        line = self.short_line()
        now = 68 * 5 + 72 * 8 + 70 * 10
        self.assertEqual(
            self.offered(line),
            {
                "all": (210, now),
                "later": (400, now + 190 * 10),
                "date": (400, 4000),
                "quantity": (72, 72 * 8),
                "subtype": (400, 400 * 12),
                "warehouse": (400, 400 * 5),
                "top_up": (400, now + 288.8),
                "substitute": (400, 456 + 190),
            },
        )
        self.assertEqual(line.order_id.order_line, line)
        self.assert_each_gives_its_total(line)

    def test_a_confirmed_line_keeps_its_price_unless_its_goods_change(self):
        line = self.short_line(confirm=True)
        offered = self.offered(line)
        self.assertEqual((offered["all"], offered["subtype"]), ((210, 2100), (400, 4800)))
        self.assert_each_gives_its_total(line)

    def test_they_serve_a_promise_at_risk(self):
        line = self.sell(400, line={"perish_subtype_id": self.premium.id}, user=self.seller)
        self.lot("More", -1, 50, self.premium)
        self.scrap(line.perish_lot_id, 200)
        self.assertEqual(self.offered(line)["all"], (250, 250 * 12))
        self.assert_each_gives_its_total(line, ["all", "top_up"])

    def test_a_substitute_follows_all_parts_of_its_line(self):
        line = self.short_line()
        self.take(line, "top_up")
        products = [part.product_id for part in line.order_id.order_line.sorted()]
        self.assertEqual(products, [self.berries] * 3 + [self.plums])

    def test_a_held_quotation_holds_every_part(self):
        self.take(self.short_line(perish_hold_until=noon(1)), "later")
        self.assertEqual([self.free(harvested) for harvested in (-7, -5, -1, 2)], [0, 0, 0, 210])

    def test_totals_hold_in_boxes_with_volume_prices_tax_and_another_currency(self):
        box = self.kg.create({"name": "Box", "relative_factor": 5, "relative_uom_id": self.kg.id})
        self.berries.write({"uom_ids": box.ids, "taxes_id": self.tax(7).ids})
        self.company.account_price_include = "tax_included"
        pricelist = self.pricelist(compute_price="percentage", percent_price=13, min_quantity=300)
        euro = {"active": True, "rate_ids": [Command.create({"name": day(-9), "rate": 0.93})]}
        self.env.ref("base.EUR").write(euro)
        self.env["product.pricelist"].browse(pricelist).currency_id = self.env.ref("base.EUR")
        line = self.short_line(80, line={"product_uom_id": box.id}, pricelist_id=pricelist)
        self.assertEqual(self.offered(line)["all"][0], 13 + 14 + 14)
        self.assert_each_gives_its_total(line, amount="price_total")

    def test_a_typed_price_and_discount_stay_with_the_lines_own_product(self):
        line = self.short_line(line={"price_unit": 7, "discount": 10})
        self.assertEqual(self.offered(line)["top_up"], (400, 1323 + 288.8))
        self.assert_each_gives_its_total(line, ["all", "top_up"])

    def test_the_rest_gets_its_own_delivery_and_is_no_lost_sale(self):
        line = self.short_line(confirm=True)
        self.take(line, "later")
        pickings = self.open_picking(line.sudo()).sorted("scheduled_date")
        self.assertEqual(
            [(p.scheduled_date.date(), sum(p.move_ids.mapped("product_qty"))) for p in pickings],
            [(day(0), 210), (day(2), 190)],
        )
        self.assertFalse(self.env["perish.lost.sale"].search([("line_id", "=", line.id)]))

    def test_taking_all_there_is_loses_the_rest_even_if_it_looks_like_a_slip(self):
        line = self.short_line(2100)
        self.assertEqual(self.offered(line)["later"][0], 610)
        self.take(line, "all")
        lost = self.env["perish.lost.sale"].search([("line_id", "=", line.id)])
        self.assertEqual(lost.quantity, 1890)

    def test_the_customers_terms_bind_every_part(self):
        terms = {"perish_min_days": 4, "perish_transport_days": 1, "perish_refuses_older": True}
        self.customer.write(terms)
        line = self.short_line(due=1)
        names = self.panel(line).alternative_ids.mapped("name")
        self.assertIn("Deliver 142 kg on Tue 3 Mar, and 258 kg on Thu 5 Mar", names)
        self.assert_each_gives_its_total(line, ["all", "later", "top_up"])

    def test_a_substitute_must_be_on_sale_in_a_unit_that_converts(self):
        jars = self.goods("Jars", uom_id=self.env.ref("uom.product_uom_unit").id)
        self.lot("Jars", 0, 500, self.subtype("Plain", jars))
        self.berries.perish_substitute_ids |= jars | self.berries | self.goods("Crates")
        self.plums.sale_ok = False
        self.assertEqual(list(self.offered(self.short_line())), KINDS[:-2])

    def test_a_total_that_has_changed_is_refused(self):
        row = self.panel(self.short_line()).alternative_ids[-1]
        self.plums.list_price = 3
        with self.assertRaisesRegex(UserError, "no longer possible"):
            row.action_take()

    def test_a_price_below_cost_is_marked_for_staff(self):
        self.berries.standard_price = 6.125
        warning = "Below cost ($\N{NO-BREAK SPACE}6.125)"
        cheap, dear = self.quote(60, 70, user=self.seller)
        self.assertEqual((cheap.perish_cost_warning, dear.perish_cost_warning), (warning, ""))
        panel = self.panel(self.short_line())
        self.assertEqual(panel.sublot_ids.mapped("cost_warning"), [warning, "", "", ""])
        marked = panel.alternative_ids.filtered("cost_warning").mapped("kind")
        self.assertEqual(marked, ["all", "later", "warehouse", "top_up"])
        self.assertEqual(panel.alternative_ids[0].cost_warning, "Partly below cost")
        visitor = self.user("visitor", "base.group_portal")
        cheap.order_id.sudo().partner_id = visitor.partner_id
        with self.assertRaises(AccessError):
            cheap.with_user(visitor).read(["perish_cost_warning"])

    def test_the_cost_is_in_the_lines_unit_and_currency(self):
        self.berries.standard_price = 6
        euro = self.env.ref("base.EUR")
        euro.write({"active": True, "rate_ids": [Command.create({"name": day(-9), "rate": 2})]})
        pricelist = self.env["product.pricelist"].create({"name": "Euro", "currency_id": euro.id})
        box = self.kg.create({"name": "Box", "relative_factor": 5, "relative_uom_id": self.kg.id})
        line = self.quote(2, line={"product_uom_id": box.id}, pricelist_id=pricelist.id)
        self.assertEqual(line.price_unit, 50)
        self.assertRegex(line.perish_cost_warning, r"60\.00.€|€.60\.00")

    def test_the_panel_shows_all_the_digits_of_a_price(self):
        self.berries.list_price = 1.615
        self.assertEqual(self.panel(self.short_line()).sublot_ids[2].unit_price, 1.615)

    def test_goods_still_to_be_harvested_never_outlast_their_shelf_life(self):
        self.assertEqual(self.lot("Future", 3).perish_days_left, 10)
