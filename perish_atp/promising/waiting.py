"""Finds another sublot for a confirmed line that has no goods, at its frozen price.

A promise follows its goods if they were received or replanned under other dates. A line with no lot
takes any free supply. One at risk takes only new supply: whether to move it to a sublot that was
free all along is its salesperson's decision.
"""

from collections.abc import Collection
from datetime import date

from odoo.models import BaseModel

from ..rules.choice import Need, Offer, SubtypeStock, first_fit
from ..rules.harvest import day_of, own_expiry
from ..rules.sublot import AS_EXPECTED, FOR_NEW_LINE, TOLERANCE, Flow
from . import alerts, wording
from .allocation import allocate
from .needs import need_of
from .policy import Policy


class WaitingLine:
    def __init__(self, line: BaseModel, stock: SubtypeStock) -> None:
        self.line, self.stock, self.need = line, stock, need_of(line)
        self.guaranteed = self.need.with_min_days(line.perish_days_left)
        self.may_move = self.need.quantity > TOLERANCE and not line._perish_is_picked()

    def follow(self, received: Collection[date], replanned: Collection[date]) -> bool:
        """Move to one of these harvests, and say whether it did.

        It may be older than guaranteed only if the line's goods were still planned.
        """
        by_expiry = self.stock.life.by_expiry
        wanted = [(self.guaranteed, day) for day in sorted({*received, *replanned}, key=by_expiry)]
        if not self.line.perish_lot_id:
            wanted += [(self.need, day) for day in sorted(received, key=by_expiry, reverse=True)]
        counting = AS_EXPECTED if self.line.perish_state == "promised" else FOR_NEW_LINE
        offers = (self.stock.offer(need, day, counting) for need, day in wanted)
        if self.line.perish_state == "at_risk":  # These may be anybody's goods.
            offers = (offer for offer in offers if _is_safe(offer, self.need))
        return self._promise(first_fit(offer for offer in offers if not offer.source))

    def take_new_supply(self, released: Collection[date]) -> bool:
        """`released` are the harvest days of which other lines may have given some up."""
        offers, line = self._offers(), self.line
        known = line.perish_known_supply if line.perish_state == "at_risk" else None
        if not any(
            offer.free > (known or {}).get(_key(offer), 0.0) + TOLERANCE
            or day_of(offer.harvested) in released
            for offer in offers
        ):
            return False
        return self._promise(Policy(line, self.stock).best(self.guaranteed, offers))

    def claim_parts(self) -> bool:
        """Claim parts of several sublots for a line with no lot, if its customer takes them."""
        line, order = self.line, self.line.order_id
        if line.perish_state != "unserved" or order.locked or line.qty_invoiced:
            return False
        if not (self.may_move and any(order._perish_customers().mapped("perish_accepts_split"))):
            return False
        policy = line.company_id.perish_policy
        parts = self.stock.split(self.need, policy) if line._perish_can_split() else []
        if any(offer.harvested > self.need.harvested_until for offer, _quantity in parts):
            return False
        for offer, quantity in parts:
            offer.sublot.add(Flow.PROMISED, quantity, self.need.ships)
        return bool(parts)

    def note_known_supply(self) -> None:
        known = {_key(offer): offer.free for offer in self._offers()}
        self.line._perish_store({"perish_known_supply": known or False})

    def _offers(self) -> list[Offer]:
        """The confirmed sublots that keep its guarantee, and put no later promise at risk."""
        offers = self.stock.offers(self.guaranteed, self.line.company_id.perish_policy)
        return [offer for offer in offers if _is_safe(offer, self.guaranteed)]

    def _promise(self, offer: Offer | None) -> bool:
        if not (offer and self.may_move):
            return False
        line, need, env = self.line, self.need, self.line.env
        guaranteed, planned = line.perish_days_left, line.perish_ship_date
        if line.perish_state == "unserved":
            note = env._(
                "%(line)s is now promised from %(sublot)s.",
                line=wording.line_name(line),
                sublot=wording.sublot_on_arrival(env, offer),
            )
            line.order_id._message_log(body=note)
        offer.sublot.add(Flow.PROMISED, need.quantity, need.ships)
        allocate(line, need, offer, "promised", reprice=False)
        if planned and need.ships < planned:  # Its journey has grown longer.
            line._perish_reschedule()
        alerts.clear_alert(line)
        if offer.days_left < guaranteed:
            text = env._(
                "The goods came in older than planned: they will arrive with %(left)s, not "
                "%(guaranteed)s. Please tell the customer.",
                left=wording.days_left(env, offer.days_left),
                guaranteed=guaranteed,
            )
            alerts.raise_alert(line, text, with_alternatives=False)
        return True


def _is_safe(offer: Offer, need: Need) -> bool:
    return not (offer.obstacle or offer.source) and offer.harvested <= need.harvested_until


def _key(offer: Offer) -> str:
    return f"{offer.harvested}/{own_expiry(offer.harvested) or ''}"
