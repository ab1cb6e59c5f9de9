"""The customer's terms on a stock move, whatever document made it."""

from datetime import date, timedelta

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.choice import Need, Obstacle, SubtypeStock
from ..rules.days import start_of
from ..rules.freshness import ShelfLife
from . import wording
from .atp_query import TO_SHIP
from .harvests import harvest_of
from .last_delivery import newest_delivered


def need_of_move(move: BaseModel, ships: date | None = None) -> Need:
    """What its goods must meet if they leave on that day, by default the move's own."""
    warehouse, customers = move._perish_source_warehouse(), move._perish_customers()
    ships = ships or max(warehouse._perish_day(move.date), warehouse._perish_today())
    refuses_older = any(customers.mapped("perish_refuses_older"))
    return Need(
        quantity=0.0,
        ships=ships,
        arrives=ships + timedelta(customers._perish_transport_days(warehouse)),
        min_days=customers._perish_min_days(move.product_id),
        harvested_from=_newest_before(move, customers[0], ships) if refuses_older else date.min,
    )


def need_to_reserve(move: BaseModel) -> Need | None:
    """None if the move may take any goods, as a manager has allowed."""
    is_bound = move._perish_is_unpromised_delivery() and not move.picking_id.perish_late_approved
    return need_of_move(move) if is_bound else None


def allows(move: BaseModel, need: Need | None, lot: BaseModel) -> bool:
    return not lot.perish_on_hold and not (need and broken_by(move, need, lot))


def broken_by(move: BaseModel, need: Need, lot: BaseModel) -> str | None:
    """Why the customer would refuse the lot."""
    env = move.env
    names = {"lot": lot.name or "–", "product": move.product_id.display_name}
    if lot.perish_subtype_id:
        life, harvested = lot.perish_subtype_id._life(), harvest_of(lot)
    elif lot.expiration_date:  # Stock from before the product had subtypes.
        life, harvested = (
            ShelfLife(0),
            move._perish_source_warehouse()._perish_day(lot.expiration_date),
        )
    elif need.min_days:
        return env._(
            "Lot %(lot)s of %(product)s has no expiry date, and the customer needs %(needed)s.",
            needed=wording.days_left(env, need.min_days),
            **names,
        )
    else:
        return None
    offer = SubtypeStock(life, need.ships).offer(need, harvested)
    match offer.obstacle:
        case Obstacle.TOO_OLD:
            return env._(
                "Lot %(lot)s of %(product)s would be too old to sell on %(day)s.",
                day=wording.day(env, need.arrives),
                **names,
            )
        case Obstacle.TOO_FEW_DAYS:
            return env._(
                "Lot %(lot)s of %(product)s would arrive %(days)s short of the shelf life that "
                "the customer needs.",
                days=wording.day_count(env, need.min_days - offer.days_left),
                **names,
            )
        case Obstacle.OLDER_THAN_LAST_DELIVERY:
            return env._(
                "Lot %(lot)s of %(product)s is older than an earlier delivery, and the customer "
                "refuses older goods.",
                **names,
            )
    return None


def _newest_before(move: BaseModel, address: BaseModel, ships: date) -> date:
    """The newest harvest that has left for the address, or is promised for an earlier day."""
    warehouse = move._perish_source_warehouse()
    earlier = [("company_id", "=", move.company_id.id)]
    if move.state == "done":
        earlier += [("date", "<", move.date)]
    elif move._perish_promised_line():  # A day's promises may leave in any order.
        earlier += [("date", "<", start_of(ships, warehouse._perish_zone()))]
    newest = newest_delivered(move.product_id, address, earlier)
    if ships <= warehouse._perish_today():
        return newest
    promise = move.env["sale.order.line"].search(
        TO_SHIP
        & Domain(
            [
                ("order_id.partner_shipping_id", "=", address.id),
                ("company_id", "=", move.company_id.id),
                ("product_id", "=", move.product_id.id),
                ("state", "=", "sale"),
                ("perish_ship_date", "<", ships),
            ]
        ),
        order="perish_harvest_date desc",
        limit=1,
    )
    return max(newest, promise.perish_harvest_date or date.min)
