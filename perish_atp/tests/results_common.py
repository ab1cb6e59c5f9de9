"""Ten days of a packer in New York, who writes down by hand all that happens."""

from collections import Counter, defaultdict
from datetime import datetime, time

from odoo import Command, fields
from odoo.tests import Form

from .common import day, noon
from .run_common import NetworkCase

DAYS = 10
PLANNING_DAYS = (0, 2, 3, 6)


class Season(NetworkCase):
    """Berries are sold from stock. Plans make salad from cream, and buy yoghurt."""

    def live(self):
        self.patch(self.env.cr, "now", fields.Datetime.now)  # For the records' creation dates.
        self.open_business()
        for self.today in range(DAYS):
            self.go_to(self.today)
            if self.today in PLANNING_DAYS:
                self.applied(horizon=4, include_purchases=True, method="mip")
            self.make()
            self.buy()
            getattr(self, f"day_{self.today}")()
        self.go_to(DAYS)
        self.close_books()

    def open_business(self):
        self.go_to(-1)
        self.books, self.on_hand, self.expiry, self.too_old = [], Counter(), {}, {}
        self.forecasts, self.demand = {}, Counter()
        self.planned, self.actual = Counter(), Counter()
        self.warehouse.perish_tz, self.bom.active = "America/New_York", False
        self.cream = self.fresh("Cream", 30, list_price=5)
        self.salad, self.yoghurt = self.fresh("Salad", 1), self.fresh("Yoghurt", 2)
        self.costs = {self.berries: 3, self.cream: 1, self.salad: 2, self.yoghurt: 4}
        for product, cost in self.costs.items():
            product.standard_price = cost
        self.recipe(self.salad, {self.cream: 0.5})
        self.bought(self.yoghurt, 4)
        self.a, self.b = self.harvest("A", -5, 60), self.harvest("B", -1, 200)
        self.c = self.lot("C", -1, 1000, self.cream.perish_subtype_ids)
        self.expiry[self.c] = 29
        self.far = self.customer.create({"name": "Far & <b>Away</b>", "perish_transport_days": 1})
        self.seller = self.user("seller", "sales_team.group_sale_salesman")
        for on in range(DAYS + 2):
            for product, quantity in {self.berries: 15, self.salad: 40, self.yoghurt: 30}.items():
                self.forecasts[on, product] = self.want(product, quantity, on).mean

    def harvest(self, name, on, quantity):
        lot = self.lot(name, on, quantity)
        self.on_hand[lot], self.expiry[lot], self.too_old[lot] = quantity, on + 10, on + 9
        return lot

    def book(self, product, customer=None, on=None, **figures):
        on = self.today if on is None else on
        self.books.append((day(on), product, customer or self.customer.browse(), figures))

    def book_delivery(self, customer, lot, quantity, price, full_price=None):
        """A return has a negative quantity."""
        self.on_hand[lot] -= quantity
        arrives, sent = self.today + (customer == self.far), max(quantity, 0)
        self.book(
            lot.product_id,
            customer,
            delivered_qty=quantity,
            revenue=quantity * price,
            markdown=quantity * ((full_price or price) - price),
            cost=quantity * self.costs[lot.product_id],
            sent=sent,
            days=sent * (self.expiry[lot] - arrives),
        )

    def book_waste(self, lot, quantity, on=None):
        self.on_hand[lot] -= quantity
        cost = quantity * self.costs[lot.product_id]
        self.book(lot.product_id, on=on, waste_qty=quantity, waste_cost=cost)

    def book_line(self, customer, quantity, **outcome):
        self.demand[self.today, self.berries] += quantity
        self.book(self.berries, customer, **outcome)

    def book_supply(self, lot, quantity, life):
        self.actual[self.today, lot.product_id] += quantity
        self.on_hand[lot], self.too_old[lot] = quantity, self.today + life + 1

    def close_books(self):
        for lot, on in self.too_old.items():
            if on <= DAYS and self.on_hand[lot]:
                self.book_waste(lot, self.on_hand[lot], on)

    def order(self, customer, quantity, lot, line=None, **values):
        line = {"perish_lot_id": lot.id, **(line or {})}
        due = self.today + (customer == self.far)
        return self.sell(quantity, due=due, partner_id=customer.id, line=line, **values)

    def ship(self, line, quantity=None, backorder=True):
        picking = self.open_picking(line)
        if quantity:
            picking.move_ids.write({"quantity": quantity, "picked": True})
        closed = [] if backorder else picking.ids
        self.validate(picking.with_context(picking_ids_not_to_backorder=closed))
        return picking

    def make(self):
        """Nobody works on day 1, whose draft the next plan deletes. Day 3 falls short."""
        for order in self.made().filtered(lambda o: o.date_finished.date() == day(self.today)):
            self.planned[self.today, self.salad] += order.product_qty
            if self.today != 1:
                order.product_qty = quantity = order.product_qty - 10 * (self.today == 3)
                order.action_confirm()
                order.action_assign()
                order.button_mark_done()
                self.book_supply(order.lot_producing_ids, quantity, 1)
                self.book(self.cream, used_qty=quantity / 2)

    def buy(self):
        """The first order comes a day late."""
        lines = self.purchased(self.yoghurt)
        for line in lines:
            due = (line.date_planned.date() - day(0)).days
            if line.state == "draft" and due == self.today + 1:
                self.planned[due, self.yoghurt] += line.product_qty
                line.order_id.button_confirm()
            elif line.state == "purchase" and self.today == due + (line == lines[0]):
                lot = self.receive(line, f"Y{line.id}", perish_harvest_date=day(self.today))
                self.book_supply(lot, line.product_qty, 2)

    def berry_forecast(self, on):
        place = [("product_id", "=", self.berries.id), ("date", "=", day(on))]
        return self.env["perish.forecast"].search(place)

    def day_0(self):
        """A markdown, and a sale in crates and crowns."""
        self.ship(self.order(self.customer, 10, self.a, user_id=self.seller.id))
        self.book_delivery(self.customer, self.a, 10, 8, 10)
        self.book_line(self.customer, 10, lines_served=1)
        rate = Command.create({"name": day(-9), "rate": 10, "company_id": self.company.id})
        crowns = self.env["res.currency"].create({"name": "CRW", "symbol": "c", "rate_ids": [rate]})
        prices = self.env["product.pricelist"].create({"name": "Crowns", "currency_id": crowns.id})
        crates = {"product_uom_id": self.crate(5).id}
        self.ship(self.order(self.far, 2, self.b, crates, pricelist_id=prices.id))
        self.book_delivery(self.far, self.b, 10, 10)
        self.book_line(self.far, 10, lines_served=1)

    def day_1(self):
        """A part delivery, with a discount that is no markdown."""
        self.in_parts = self.order(self.customer, 20, self.b, {"discount": 10})
        self.first_part = self.ship(self.in_parts, 12)
        self.book_delivery(self.customer, self.b, 12, 9)
        self.book_line(self.customer, 20, lines_served=1)

    def day_2(self):
        """A typed price, a call turned away, and the backorder when it is day 3 in UTC."""
        self.ship(self.order(self.customer, 5, self.a, {"price_unit": 7}))
        self.book_delivery(self.customer, self.a, 5, 7)
        self.book_line(self.customer, 5, lines_served=1)
        call = {"product_id": self.berries.id, "partner_id": self.far.id, "quantity": 15}
        self.env["perish.lost.sale"].create([call, {**call, "active": False}])
        self.book_line(self.far, 15, lines_lost=1, lost_qty=15, lost_value=150)
        self.clock.move_to(datetime.combine(day(3), time(2)))
        self.ship(self.in_parts)
        self.book_delivery(self.customer, self.b, 8, 9)
        self.berry_forecast(3).mean = self.forecasts[3, self.berries] = 12

    def day_3(self):
        """A delivery closed short, a scrap, and forecasts that are changed too late."""
        self.ship(self.order(self.far, 10, self.b), 6, backorder=False)
        self.book_delivery(self.far, self.b, 6, 8, 10)
        self.book_line(self.far, 10, lines_lost=1, lost_qty=4, lost_value=32)
        self.scrap(self.a, 20)
        self.book_waste(self.a, 20)
        self.berry_forecast(3).unlink()
        self.berry_forecast(1).mean = 20
        self.berry_forecast(1).mean = 21
        self.forecast(5, 0, subtype_id=self.large.id)

    def day_4(self):
        """A return."""
        context = {"active_id": self.first_part.id, "active_model": "stock.picking"}
        wizard = Form(self.env["stock.return.picking"].with_context(**context)).save()
        wizard.product_return_moves.quantity = 3
        self.validate(wizard._create_return())
        self.book_delivery(self.customer, self.b, -3, 9)

    def day_5(self):
        """Three kits at 20, whose goods list at 25."""
        box = self.goods("Box", list_price=20, uom_id=self.units.id, is_storable=False)
        self.bill(box, {self.berries: 2, self.cream: 1}, type="phantom")
        self.ship(self.sell(3, due=5, line={"product_id": box.id}))
        self.book_delivery(self.customer, self.b, 6, 8)
        self.book_delivery(self.customer, self.c, 3, 4)
        self.book_line(self.customer, 6, lines_served=1)
        self.book(self.cream, self.customer, lines_served=1)

    def day_6(self):
        """A count that finds less, and a delivery with no order."""
        self.count(self.b, self.on_hand[self.b] - 7)
        self.book_waste(self.b, 7)
        move = Command.create({"product_id": self.berries.id, "product_uom_qty": 4})
        delivery = {"picking_type_id": self.warehouse.out_type_id.id, "partner_id": self.far.id}
        picking = self.env["stock.picking"].create({**delivery, "move_ids": [move]})
        picking.action_confirm()
        self.validate(picking)
        self.book_delivery(self.far, self.b, 4, 0)
        self.demand[6, self.berries] += 4

    def day_7(self):
        """Regrading wastes nothing."""
        quant = self.b.quant_ids.filtered(lambda q: q.location_id == self.warehouse.lot_stock_id)
        values = {"lot_id": self.b.id, "quant_id": quant.id, "subtype_id": self.subtype("Jam").id}
        self.env["perish.regrading"].create({**values, "quantity": 5}).action_confirm()

    def day_8(self):
        """A line that is split over two harvests."""
        lots = self.harvest("D", 6, 10), self.harvest("E", 7, 10)
        self.customer.perish_accepts_split = True
        parts = self.sell(20, due=8)
        self.assertEqual(len(parts), 2)
        self.ship(parts)
        for lot in lots:
            self.book_delivery(self.customer, lot, 10, 10)
        self.book_line(self.customer, 20, lines_served=1)

    def day_9(self):
        """Lines that stay undelivered, are not due, and are cancelled with goods and without."""
        lot = self.harvest("F", 9, 10)
        self.order(self.customer, 5, lot)
        self.book_line(self.customer, 5, lines_overdue=1)
        self.sell(1, commitment_date=noon(11))
        self.order(self.customer, 2, lot).order_id.action_cancel()
        self.sell_without_lot(50, due=9).order_id.action_cancel()
        self.book_line(self.customer, 50, lines_lost=1, lost_qty=50, lost_value=500)

    def plan_books(self):
        books = defaultdict(dict)
        for key, forecast in self.forecasts.items():
            demand = self.demand[key]
            books[key] |= {"forecast_qty": forecast, "demand_qty": demand}
            books[key]["off"] = abs(forecast - demand)
        for key in self.planned.keys() | self.actual.keys():
            planned, actual = self.planned[key], self.actual[key]
            books[key] |= {"planned_qty": planned, "actual_qty": actual}
            books[key]["met"] = min(planned, actual)
        return [(day(on), product, None, books[on, product]) for on, product in books if on < DAYS]
