"""The company's lot choice policy: oldest first, freshest first or best profit."""

from datetime import date, timedelta
from functools import cached_property, partial

from odoo import fields
from odoo.models import BaseModel
from odoo.tools import formatLang

from ..rules.bids import BidCurve, most_profitable
from ..rules.choice import Need, Offer, SubtypeStock
from . import prices, wording
from .harvests import OF_ROW, harvest_of

# Long enough for a late nightly run; older bid prices no longer match the demand.
MAX_BID_AGE = timedelta(hours=36)


class Policy:
    """Chooses for one line. It reads stored bid prices, and never calls the sidecar."""

    def __init__(self, line: BaseModel, stock: SubtypeStock) -> None:
        self.line, self.stock, self.env = line, stock, line.env
        self.name = line.company_id.perish_policy or "oldest"

    def choose(self, need: Need) -> Offer | None:
        return self.best(need, self._feasible(need))

    def best(self, need: Need, offers: list[Offer]) -> Offer | None:
        """Of feasible offers, in the order that `SubtypeStock.offers` gives for the policy."""
        if self.name == "best_profit" and len(offers) > 1 and not self._why_no_bids(offers):
            price_of = partial(prices.price_from, self.line)
            return most_profitable(offers, need.quantity, price_of, self._curves)
        return next(iter(offers), None)

    def explain(self, need: Need) -> str:
        """Why the policy would choose what it does today."""
        env, offers, chosen = self.env, self._feasible(need), self.choose(need)
        if self.name != "best_profit" or not chosen:
            return ""
        if problem := self._why_no_bids(offers):
            return env._("The oldest harvest goes first, since %s.", problem)
        harvest = wording.day(env, chosen.harvested)
        curve = self._curves[chosen.harvested]
        opportunity_cost = curve.opportunity_cost(need.quantity, chosen.free)
        if opportunity_cost < 0:
            return env._(
                "The harvest of %(harvest)s earns most: it would otherwise be wasted after "
                "%(day)s.",
                harvest=harvest,
                day=wording.day(env, self.stock.life.last_sellable_day(chosen.harvested)),
            )
        if len(offers) == 1:
            return env._("Only the harvest of %s can serve this line.", harvest)
        currency = self.line.company_id.currency_id
        revenue = need.quantity * prices.price_from(self.line, chosen)
        return env._(
            "The harvest of %(harvest)s earns most: these goods fetch %(now)s here, and are "
            "expected to fetch %(later)s if kept for later orders.",
            harvest=harvest,
            now=formatLang(env, revenue, currency_obj=currency),
            later=formatLang(env, opportunity_cost, currency_obj=currency),
        )

    def _feasible(self, need: Need) -> list[Offer]:
        offers = [offer for offer in self.stock.offers(need, self.name) if offer.obstacle is None]
        if self.name == "best_profit":  # Only confirmed supply has bid prices.
            offers = [offer for offer in offers if not offer.source] or offers
        return [offer for offer in offers if offer.harvested <= need.harvested_until] or offers

    def _why_no_bids(self, offers: list[Offer]) -> str | None:
        env = self.env
        if not self._bids:
            return env._("no promise run has worked out bid prices for these goods")
        made = min(self._bids.mapped("made_at"))
        if fields.Datetime.now() - made > MAX_BID_AGE:
            day = wording.day(env, self.line.warehouse_id._perish_day(made))
            return env._("the bid prices of %s are out of date", day)
        for offer in offers:
            if offer.harvested not in self._curves:
                return env._(
                    "the harvest of %s has no bid price yet", wording.day(env, offer.harvested)
                )
        return None

    @cached_property
    def _bids(self) -> BaseModel:
        # They guide every quote, a web shop's too, and only planners may read them.
        bids = self.env["perish.bid"].sudo()
        subtype, warehouse = self.line.perish_subtype_id, self.line.warehouse_id
        domain = [("subtype_id", "=", subtype.id), ("warehouse_id", "=", warehouse.id)]
        return bids.search_fetch(domain, [*OF_ROW, "curve", "made_at"], order="id")

    @cached_property
    def _curves(self) -> dict[date, BidCurve]:
        return {harvest_of(bid, OF_ROW): BidCurve(bid.curve or ()) for bid in self._bids}
