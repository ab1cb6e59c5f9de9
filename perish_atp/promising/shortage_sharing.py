"""Shares a sublot that falls short among the confirmed lines that were promised it.

Revalidation serves a line whole or not at all. Here a manager cuts several, so that all get some.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..rules import rationing
from ..rules.choice import Need
from ..rules.sublot import FOR_PROMISE, TOLERANCE, Flow, Sublot
from . import alerts, guarantee, lost_sales, reservations, wording
from .allocation import allocate
from .changes import mark_changed, revalidating
from .harvests import harvest_domain, harvest_of, label_of
from .ledger import Ledger
from .needs import need_of, smallest_part
from .repricing import repricing
from .revalidation import waiting_rank

RULES = {"pro_rata": rationing.pro_rata, "priority": rationing.by_priority}


def affected_lines(lines: BaseModel) -> BaseModel:
    """The lines that can share in those lines' sublots, where these are short."""
    affected = lines.browse()
    for first, *_others in _by_sublot(lines.filtered("perish_harvest_date")):
        same_sublot = [
            ("state", "=", "sale"),
            ("perish_claimed_qty", ">", 0),
            ("perish_subtype_id", "=", first.perish_subtype_id.id),
            ("warehouse_id", "=", first.warehouse_id.id),
            *harvest_domain(harvest_of(first)),
        ]
        sharing = lines.search(same_sublot).filtered(_can_share)
        if "at_risk" in sharing.mapped("perish_state"):
            affected |= sharing.sorted(waiting_rank)
    # Where no goods are left there is nothing to share, and the lines need other goods.
    shares = propose(affected, "priority")
    return lines.browse().union(*(g for g in _by_sublot(affected) if any(map(shares.get, g))))


def propose(lines: BaseModel, rule: str) -> dict[BaseModel, float]:
    """Each line's share, in its product's unit."""
    shares: dict[BaseModel, float] = {}
    for group, sublot in _with_sublots(lines.sorted(waiting_rank)):
        shares.update(zip(group, RULES[rule](sublot, list(map(_need, group))), strict=True))
    return shares


def apply(shares: Mapping[BaseModel, float], *, backorder: bool) -> None:
    """Cut the lines to their shares. The rest waits on lines of its own, or is a lost sale."""
    lines = next(iter(shares)).union(*shares)
    _check_fit(lines, shares)
    locked = lines.order_id.filtered("locked")
    locked.action_unlock()
    with revalidating(lines.env), repricing(lines.env) as repriced:
        for line, share in shares.items():
            mark_changed(line.product_id, line.warehouse_id)
            if backorder and share <= TOLERANCE and not line._perish_has_issued_goods():
                line._perish_store({"perish_state": "at_risk"})  # The whole line is the rest.
                alerts.raise_alert(line, line.env._("A shortage was shared, and it got nothing."))
                continue
            line._perish_store({"perish_state": "promised"})
            alerts.clear_alert(line)
            if share < line.perish_claimed_qty - TOLERANCE:
                _cut(line, line.perish_claimed_qty - share, backorder)
                repriced.add(line.id)
        reservations.sync(lines)
    locked.action_lock()


def _cut(line: BaseModel, missing: float, backorder: bool) -> None:
    env, rest = line.env, line._perish_in_line_unit(missing)
    kept = line.product_uom_qty - rest
    words = {"line": wording.line_name(line), "rest": wording.amount(line, missing)}
    if backorder:
        waiting = line._perish_split([kept, rest]) - line
        allocate(waiting, need_of(waiting), None, "promised", reprice=False)
        note = env._("A shortage was shared: %(rest)s of %(line)s wait for other goods.", **words)
        alerts.raise_alert(waiting, note)
    else:
        lost_sales.record(env, lost_sales.beyond(line.sudo(), kept, "reduced"))
        line._perish_lower(kept)
        note = env._("A shortage was shared: %(line)s was cut by %(rest)s.", **words)
        if not kept:
            line._perish_release()
    line.order_id._message_log(body=note)


def _check_fit(lines: BaseModel, shares: Mapping[BaseModel, float]) -> None:
    for group, sublot in _with_sublots(lines, lock=True):
        for line in group.sorted("perish_ship_date"):
            free = sublot.available(line.perish_ship_date, FOR_PROMISE)
            if shares[line] > free + TOLERANCE:
                raise UserError(
                    line.env._(
                        "The shares of %(line)s add up to more than there is: only %(free)s are "
                        "left for %(order)s.",
                        line=wording.line_name(line),
                        free=wording.amount(line, free),
                        order=line.order_id.name,
                    )
                )
            sublot.add(Flow.PROMISED, shares[line], line.perish_ship_date)


def _can_share(line: BaseModel) -> bool:
    """A promise that is being picked keeps its goods, and too old goods help nobody."""
    is_picked = line.perish_state == "promised" and any(line._perish_open_moves().mapped("picked"))
    return not is_picked and guarantee.holds(line, harvest_of(line))


def _need(line: BaseModel) -> Need:
    quantity, ships = line.perish_claimed_qty, line.perish_ship_date
    need = Need(quantity, ships, ships, step=smallest_part(line))
    # Nobody packs 33.33 kg: large lines are cut to whole units.
    return replace(need, step=1.0) if need.step < 1 and quantity >= 20 else need


def _by_sublot(lines: BaseModel) -> list[BaseModel]:
    return list(lines.grouped(lambda line: (line.warehouse_id, label_of(line))).values())


def _with_sublots(lines: BaseModel, *, lock: bool = False) -> Iterator[tuple[BaseModel, Sublot]]:
    """Each sublot's lines, and that sublot without their claims."""
    ledger = Ledger(lines.perish_subtype_id, lines.warehouse_id, lock=lock, without_lines=lines.ids)
    for group in _by_sublot(lines):
        stock = ledger.stock(group.perish_subtype_id, group.warehouse_id)
        yield group, stock.sublot(harvest_of(group[0]))
