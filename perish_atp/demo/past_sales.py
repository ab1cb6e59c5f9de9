"""The past weeks' orders with their deliveries, and the sales that were lost."""

from collections import defaultdict
from datetime import date, timedelta

from odoo.models import BaseModel

from . import catalogue
from .books import Books, Move
from .bulk import Row, insert
from .holidays import working_day_by
from .season import Line, Lot, Season

PRICES = ("price_unit", "technical_price_unit", "price_reduce_taxexcl", "price_reduce_taxinc")
AMOUNTS = ("price_subtotal", "price_total", "untaxed_amount_to_invoice")
QUANTITIES = ("product_uom_qty", "qty_delivered", "qty_to_invoice")


def record_sales(books: Books) -> None:
    """One order for each customer and day. The demo's goods bear no tax."""
    served: dict[tuple[date, str], list[tuple[dict[Lot, int], Row]]] = defaultdict(list)
    for season in books.seasons:
        for line in season.lines:
            if line.lot:
                row = _line(books, season, line, books.lots[line.lot])
                served[line.day, line.customer].append(({line.lot: line.quantity}, row))
    keys = sorted(served)
    orders = [_order(books, *key, [row for _lots, row in served[key]]) for key in keys]
    order_ids = insert(books.env["sale.order"], orders)
    deliveries = [
        {"sale_id": order_id, "origin": order["name"], "partner_id": order["partner_id"]}
        | {"date_done": order["effective_date"]}
        for order_id, order in zip(order_ids, orders, strict=True)
    ]
    shipped = books.pickings(books.warehouse.out_type_id, deliveries)
    rows, moves = [], []
    for key, order_id, delivery in zip(keys, order_ids, shipped, strict=True):
        for lots, row in served[key]:
            rows.append(row | {"order_id": order_id, "order_partner_id": delivery["partner_id"]})
            moves.append(Move(dict(delivery), lots))
    for move, line_id in zip(moves, insert(books.env["sale.order.line"], rows), strict=True):
        move.values["sale_line_id"] = line_id
    books.record(moves)


def record_lost_sales(books: Books) -> None:
    books.env["perish.lost.sale"].create(
        [
            {
                "product_id": books.named[season.item.code].id,
                "subtype_id": books.named[season.item.code]._perish_subtypes()[line.grade].id,
                "partner_id": books.named[line.customer].id,
                "warehouse_id": books.warehouse.id,
                "date": line.day,
                "quantity": line.quantity,
            }
            for season in books.seasons
            for line in season.lines
            if not line.lot
        ]
    )


def _order(books: Books, day: date, customer: str, lines: list[Row]) -> Row:
    partner: BaseModel = books.named[customer]
    total = round(sum(line["price_subtotal"] for line in lines), 2)
    placed = books.moment(working_day_by(day - timedelta(1)), 10)
    return {
        **_confirmed(books),
        **dict.fromkeys(("partner_id", "partner_invoice_id", "partner_shipping_id"), partner.id),
        "name": books.env["ir.sequence"].next_by_code("sale.order"),
        "user_id": books.env.uid,
        "currency_rate": 1,
        "create_date": placed,
        "date_order": placed,
        "commitment_date": books.noon(day + timedelta(catalogue.terms(customer)[1])),
        "effective_date": books.noon(day),
        "delivery_status": "full",
        "amount_untaxed": total,
        "amount_tax": 0,
        "amount_total": total,
    }


def _line(books: Books, season: Season, line: Line, lot: BaseModel) -> Row:
    grade = season.item.grades[line.grade]
    arrives = line.day + timedelta(catalogue.terms(line.customer)[1])
    on_arrival = season.life.band_on(lot.perish_harvest_date, arrives)
    is_fixed = catalogue.CUSTOMERS[line.customer].get("perish_fixed_price")
    band = on_arrival.price_factor if on_arrival and not is_fixed else 1.0
    price = round(season.item.price * grade.price_factor * band, 4)
    return {
        **_confirmed(books),
        **dict.fromkeys(PRICES, price),
        **dict.fromkeys(AMOUNTS, round(price * line.quantity, 2)),
        **dict.fromkeys(QUANTITIES, line.quantity),
        **dict.fromkeys(
            ("discount", "customer_lead", "qty_invoiced", "untaxed_amount_invoiced"), 0
        ),
        **dict.fromkeys(("perish_claimed_qty", "perish_staged_qty"), 0),
        "name": season.item.name,
        "salesman_id": books.env.uid,
        "product_id": lot.product_id.id,
        "product_uom_id": lot.product_id.uom_id.id,
        "qty_delivered_method": "stock_move",
        "perish_state": "promised",
        "perish_subtype_id": lot.perish_subtype_id.id,
        "perish_lot_id": lot.id,
        "perish_harvest_date": lot.perish_harvest_date,
        "perish_ship_date": line.day,
        "perish_days_left": season.life.days_left(lot.perish_harvest_date, arrives),
        "perish_subtype_factor": grade.price_factor,
        "perish_band_factor": band,
    }


def _confirmed(books: Books) -> Row:
    """What an order and its lines have in common."""
    return {
        "state": "sale",
        "invoice_status": "to invoice",
        "company_id": books.company_id,
        "currency_id": books.env.company.currency_id.id,
        "warehouse_id": books.warehouse.id,
    }
