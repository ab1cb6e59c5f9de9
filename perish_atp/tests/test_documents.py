from lxml import html
from odoo import Command
from odoo.exceptions import AccessError
from odoo.tests import HttpCase, tagged

from .common import HANG_TIMEOUT, PerishCase, day

MARKUP = "<b>Big</b> & <script>alert(1)</script>"


def terms_in(page):
    """For each row that has terms, their texts."""
    rows = html.fromstring(page).xpath("//td[div[contains(@class, 'o_perish_term')]]")
    return [[term.text_content() for term in row.find_class("o_perish_term")] for row in rows]


def guaranteed(days, on=None):
    return f"Guaranteed {days} days left on arrival" + (f" on {on}" if on else "")


@tagged("post_install", "-at_install")
class TestDocuments(PerishCase):
    def render(self, report, record):
        reports = self.env["ir.actions.report"].with_env(record.env)
        return reports._render_qweb_html(report, record.ids)[0].decode()

    def order_terms(self, lines):
        return terms_in(self.render("sale.action_report_saleorder", lines.order_id))

    def slip_terms(self, picking):
        return terms_in(self.render("stock.action_report_delivery", picking))

    def test_a_quotation_shows_subtype_days_and_due_date(self):
        self.large.write({"origin": "Spain", "certification": "Organic"})
        self.lot("A", -1, 10)
        line = self.quote(5, line={"perish_due_date": day(2)})
        label = "Large · Origin: Spain · Certification: Organic"
        self.assertEqual(self.order_terms(line), [[label, guaranteed(7, "03/04/2026")]])

    def test_the_guarantee_is_for_the_day_of_arrival_also_if_that_is_after_the_due_day(self):
        self.customer.perish_transport_days = 2
        self.lot("A", -1, 10)
        line = self.quote(5, line={"perish_due_date": day(1)})
        terms = ["Large", guaranteed(7, "03/04/2026"), "Due 03/03/2026"]
        self.assertEqual(self.order_terms(line), [terms])

    def test_a_line_without_a_lot_guarantees_nothing(self):
        self.assertEqual(self.order_terms(self.quote(5)), [["Large"]])

    def test_markup_stays_text(self):
        self.large.name = MARKUP
        self.lot("A", -1, 10)
        line = self.sell(5)
        self.assertEqual(self.order_terms(line), [[MARKUP, guaranteed(9, "03/02/2026")]])
        self.assertEqual(self.slip_terms(self.open_picking(line)), [[MARKUP, guaranteed(9)]])

    def test_other_goods_print_as_in_stock_odoo(self):
        line = self.sell(5, line={"product_id": self.goods("Crates", is_storable=False).id})
        picking = self.open_picking(line)
        self.validate(picking)

        def words():
            order = self.render("sale.action_report_saleorder", line.order_id)
            return (order + self.render("stock.action_report_delivery", picking)).split()

        with_addon = words()
        views = self.env["ir.ui.view"].search([("key", "=like", "perish_atp.%")])
        views.filtered("inherit_id").active = False
        self.assertEqual(words(), with_addon)

    def test_a_slip_keeps_subtypes_and_harvests_apart(self):
        small = self.subtype("Small")
        self.lot("Old", -4, 5)
        self.lot("Fresh", -1, 10)
        self.lot("S", -1, 10, small)
        lines = self.quote(5, 3, 4, 2)
        lines[3].perish_subtype_id = small
        lines.order_id.action_confirm()
        clerk = self.user("clerk", "stock.group_stock_user")
        picking = self.open_picking(lines).with_user(clerk)
        old, fresh = ["Large", guaranteed(6)], ["Large", guaranteed(9)]
        other = ["Small", guaranteed(9)]
        self.assertEqual(self.slip_terms(picking), [old, fresh, fresh, other])
        self.validate(picking)
        self.env.invalidate_all()
        self.assertEqual(self.slip_terms(picking), [old, fresh, other])
        rows = picking.move_line_ids._get_aggregated_product_quantities().values()
        self.assertEqual([row["quantity"] for row in rows], [5, 7, 2])
        clerk.group_ids = [Command.link(self.env.ref("stock.group_lot_on_delivery_slip").id)]
        self.assertEqual(self.slip_terms(picking), [old, fresh, fresh, other])

    def test_a_backorder_is_listed_and_a_late_slip_does_not_overstate(self):
        self.lot("A", -1, 10)
        line = self.sell(10)
        first = self.open_picking(line)
        first.move_ids.quantity = 6
        self.validate(first)
        (row,) = first.move_line_ids._get_aggregated_product_quantities().values()
        self.assertEqual((row["qty_ordered"], row["quantity"]), (10, 6))
        self.go_to(2)
        expected = [["Large", guaranteed(9)], ["Large", guaranteed(7)]]
        self.assertEqual(self.slip_terms(first), expected)


@tagged("post_install", "-at_install")
class TestPortal(PerishCase, HttpCase):
    def setUp(self):
        super().setUp()
        self.large.write({"name": MARKUP, "waste_cost": 731.19})
        self.berries.standard_price = 642.17
        self.lot("SECRET-LOT", -1, 10)
        self.visitor = self.user("customer", "base.group_portal")
        self.line = self.sell(5, partner_id=self.visitor.partner_id.id)

    def test_the_portal_shows_the_terms_and_no_lot_or_cost(self):
        picking = self.open_picking(self.line)
        self.validate(picking)
        self.authenticate("customer", "customer")
        order = f"/my/orders/{self.line.order_id.id}"
        for path in (order, f"{order}?report_type=html", f"/my/picking/pdf/{picking.id}"):
            with self.subTest(path):
                page = self.url_open(path, timeout=HANG_TIMEOUT).content.decode()
                on = path.startswith(order) and "03/02/2026"
                self.assertEqual(terms_in(page), [[MARKUP, guaranteed(9, on)]])
                for secret in ("SECRET-LOT", "731.19", "642.17"):
                    self.assertNotIn(secret, page)

    def test_a_customer_cannot_read_a_lot_or_cost_through_their_own_line(self):
        line = self.line.with_user(self.visitor)
        for asked in (
            {"perish_lot_id": {"fields": {"display_name": {}}}},
            {"perish_subtype_id": {"fields": {"waste_cost": {}}}},
        ):
            self.env.invalidate_all()
            with self.subTest(asked=str(asked)), self.assertRaises(AccessError):
                line.web_read(asked)
