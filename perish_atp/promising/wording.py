"""The translated, plain-text messages that promising shows to a salesperson."""

from dataclasses import dataclass
from datetime import date

from odoo.api import Environment
from odoo.models import BaseModel
from odoo.tools import format_date, formatLang, get_lang

from ..rules.choice import Need, Obstacle, Offer
from ..rules.harvest import own_expiry
from ..rules.sublot import MARGINS, TOLERANCE
from . import prices
from .harvests import harvest_of

MAX_PRICE_DIGITS = 4


@dataclass(frozen=True)
class Terms:
    """What the customer has been told of a line."""

    harvested: date | None
    price: float

    @classmethod
    def of(cls, line: BaseModel) -> "Terms":
        return cls(harvest_of(line) or None, line.price_unit)


def day(env: Environment, value: date | None) -> str:
    """A harvest with an own expiry names that too, as two may share a day."""
    text = format_date(env, value, date_format="EEE d MMM")
    if value and (expiry := own_expiry(value)):
        return env._("%(harvest)s (expiring %(expiry)s)", harvest=text, expiry=day(env, expiry))
    return text


def number(env: Environment, value: float) -> str:
    whole = abs(value - round(value)) < TOLERANCE
    return formatLang(env, value, digits=0) if whole else formatLang(env, value, dp="Product Unit")


def percentage(env: Environment, share: float) -> str:
    """The number of percent, without its sign."""
    return f"{share * 100:.4g}".replace(".", get_lang(env).decimal_point)


def amount(line: BaseModel, quantity: float) -> str:
    """A quantity of the product's own unit, in the unit of the line."""
    return f"{number(line.env, line._perish_in_line_unit(quantity))} {line.product_uom_id.name}"


def unit_price(line: BaseModel, price: float, max_digits: int = MAX_PRICE_DIGITS) -> str:
    """Unit prices are not rounded to cents."""
    currency = line.currency_id
    digits = len(f"{price:.{max_digits}f}".rstrip("0").partition(".")[2])
    digits = max(digits, currency.decimal_places)
    words = [currency.symbol, formatLang(line.env, price, digits=digits)]
    return "\N{NO-BREAK SPACE}".join(words if currency.position == "before" else reversed(words))


def cost_warning(line: BaseModel, quantity: float, untaxed: float) -> str:
    """For staff only: says so if that much of the line's goods would fetch less than it costs."""
    cost = prices.unit_cost(line)
    if quantity <= 0 or line.currency_id.compare_amounts(untaxed, cost * quantity) >= 0:
        return ""
    return line.env._("Below cost (%s)", unit_price(line, cost))


def day_count(env: Environment, count: int) -> str:
    return env._("1 day") if count == 1 else env._("%s days", count)


def days_left(env: Environment, days: int) -> str:
    return env._("1 day left") if days == 1 else env._("%s days left", days)


def line_name(line: BaseModel) -> str:
    product, subtype = line.product_id, line.perish_subtype_id
    return f"{product.name} ({subtype.name})" if subtype else product.name


def goods_name(line: BaseModel) -> str:
    """With its variant, which may be all that tells a substitute from the line's own product."""
    product = line.product_id.with_context(display_default_code=False)
    return f"{product.display_name} ({line.perish_subtype_id.name})"


def need(line: BaseModel, need: Need) -> str:
    env = line.env
    asked = env._(
        "%(amount)s from %(warehouse)s, arriving on %(day)s.",
        amount=amount(line, need.quantity),
        warehouse=line.warehouse_id.name,
        day=day(env, need.arrives),
    )
    if need.min_days:
        asked += " " + env._("The customer needs %s.", days_left(env, need.min_days))
    return asked


def sublot_on_arrival(env: Environment, offer: Offer) -> str:
    return env._(
        "the harvest of %(day)s, with %(left)s on arrival",
        day=day(env, offer.harvested),
        left=days_left(env, offer.days_left),
    )


def obstacle(line: BaseModel, need: Need, offer: Offer) -> str:
    """Why the offer's sublot cannot serve the line."""
    env = line.env
    match offer.obstacle:
        case Obstacle.TOO_OLD:
            return env._("Too old to sell on %s", day(env, need.arrives))
        case Obstacle.TOO_FEW_DAYS:
            return env._("The customer needs %s", days_left(env, need.min_days))
        case Obstacle.OLDER_THAN_LAST_DELIVERY:
            return env._("Older than the customer's last delivery")
        case Obstacle.NOT_READY:
            return env._("Not ready until %s", day(env, offer.sublot.first_supply_day()))
        case Obstacle.TOO_LITTLE if offer.free > TOLERANCE:
            return env._("Only %s free", amount(line, offer.free))
        case Obstacle.TOO_LITTLE:
            return env._("Nothing free")
    return ""


def _margin_note(line: BaseModel, offers: list[Offer]) -> str:
    if (margin := sum(offer.sublot.total(MARGINS) for offer in offers)) <= TOLERANCE:
        return ""
    note = line.env._(
        "A safety margin of %s is kept back until the goods are graded.", amount(line, margin)
    )
    return f" {note}"


def nearest_miss(line: BaseModel, need: Need, offers: list[Offer]) -> str:
    """Why no sublot can serve the line, judging by the one that comes closest."""
    env = line.env
    if line.perish_state == "at_risk" and line.perish_harvest_date:
        days = line._perish_days_on_arrival(line.perish_ship_date)
        if need.min_days <= days < line.perish_days_left:
            return broken_guarantee(line, days)
    if not offers:
        return env._("None is in stock or on order at %s.", line.warehouse_id.name)
    if any(offer.obstacle is None for offer in offers):
        return env._("It lacks its goods, but another sublot can serve it.")
    open_offers = [o for o in offers if o.obstacle != Obstacle.TOO_LITTLE or o.free > TOLERANCE]
    if not open_offers:
        taken: str = env._("Everything that is fresh enough is promised or reserved.")
        return taken + _margin_note(line, offers)
    nearest = max(open_offers, key=lambda offer: (offer.obstacle, offer.free, offer.days_left))
    match nearest.obstacle:
        case Obstacle.TOO_LITTLE:
            text: str = env._(
                "No single harvest has %(wanted)s free for %(day)s; the largest has %(free)s.",
                wanted=amount(line, need.quantity),
                day=day(env, need.arrives),
                free=amount(line, nearest.free),
            )
            in_all = sum(offer.free for offer in offers if offer.obstacle == Obstacle.TOO_LITTLE)
            if in_all > nearest.free + TOLERANCE:
                text += " " + env._("All harvests together have %s.", amount(line, in_all))
            return text + _margin_note(line, [nearest])
        case Obstacle.NOT_READY:
            return env._("Nothing fresh enough is free to leave on %s.", day(env, need.ships))
        case Obstacle.OLDER_THAN_LAST_DELIVERY:
            return env._(
                "The customer refuses goods older than its last delivery, harvested on %s.",
                day(env, need.harvested_from),
            )
        case Obstacle.TOO_FEW_DAYS:
            return env._(
                "The customer needs %(needed)s on arrival; the freshest free lot would have "
                "%(left)s.",
                needed=days_left(env, need.min_days),
                left=days_left(env, nearest.days_left),
            )
    return env._("Every free lot would be too old to sell on %s.", day(env, need.arrives))


def broken_guarantee(line: BaseModel, days: int) -> str:
    return line.env._(
        "The customer was guaranteed %(guaranteed)s on arrival, and it would have %(left)s.",
        guaranteed=days_left(line.env, line.perish_days_left),
        left=days_left(line.env, days),
    )


def lapsed_quote(line: BaseModel, offer: Offer) -> str:
    return line.env._(
        "The harvest of %(day)s can no longer serve it. Confirming would take %(sublot)s.",
        day=day(line.env, harvest_of(line)),
        sublot=sublot_on_arrival(line.env, offer),
    )


def order_refusal(order: BaseModel, problems: list[str]) -> str:
    return "\n\n".join([order.env._("%s cannot be promised as it stands.", order.name), *problems])


def pin_refusal(line: BaseModel, need: Need, offer: Offer) -> str:
    return line.env._(
        "%(line)s cannot come from the harvest of %(day)s. %(why)s.",
        line=line_name(line),
        day=day(line.env, offer.harvested),
        why=obstacle(line, need, offer),
    )


def change_note(line: BaseModel, before: Terms, after: Terms) -> str:
    env, sentences = line.env, []
    if before.harvested and not after.harvested:
        sentences.append(
            env._("The harvest of %s can no longer serve it.", day(env, before.harvested))
        )
    elif before.harvested and after.harvested and before.harvested != after.harvested:
        sentences.append(
            env._(
                "The harvest changed from %(old)s to %(new)s, with at least %(left)s on arrival.",
                old=day(env, before.harvested),
                new=day(env, after.harvested),
                left=days_left(env, line.perish_days_left),
            )
        )
    if before.price != after.price:
        sentences.append(
            env._(
                "The price changed from %(old)s to %(new)s.",
                old=unit_price(line, before.price),
                new=unit_price(line, after.price),
            )
        )
    return f"{line_name(line)}: {' '.join(sentences)}"
