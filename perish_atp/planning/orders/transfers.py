"""The transfers between warehouses that a plan replaces and writes."""

from collections.abc import Sequence
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from odoo import Command
from odoo.models import BaseModel

from ...rules.days import end_of, start_of
from ..base import Json, Planner


class PlannedTransfer(NamedTuple):
    rows: BaseModel
    rules: BaseModel  # From the destination back to the origin.
    made_to_order: BaseModel  # The products that Odoo supplies at the origin.


def untouched_drafts(planner: Planner) -> list[BaseModel]:
    """The steps of each planned transfer into the run's warehouses of which none was edited."""
    drafts = planner.env["stock.picking"].search(
        [
            ("state", "=", "draft"),
            ("perish_run_id", "!=", False),
            ("company_id", "=", planner.run.company_id.id),
        ]
    )
    untouched = set(drafts._perish_untouched())
    arriving = drafts.filtered(lambda step: not step.move_ids.move_dest_ids)
    return [
        steps
        for last in arriving
        if last.picking_type_id.warehouse_id in planner.warehouses
        and untouched.issuperset(steps := last._perish_steps())
    ]


def write_transfers(run: BaseModel, planned: Sequence[PlannedTransfer]) -> list[BaseModel]:
    """A draft for each of a route's rules. Returns each transfer's steps, the earliest first.

    The steps are chained, so confirming them orders nothing, except the `made_to_order` products.
    All are created at once, since each new picking brings the ledger up to date.
    """
    env = run.with_context(tracking_disable=True).env
    values = [_picking_values(run, plan.rows[0], rule) for plan in planned for rule in plan.rules]
    created = iter(env["stock.picking"].create(values))
    chains = [list(islice(created, len(plan.rules))) for plan in planned]
    later: dict[BaseModel, BaseModel] = {}  # By row, its move in the step after.
    for n in range(max(map(len, chains), default=0)):
        moves: dict[BaseModel, Json] = {}
        for (rows, rules, made_to_order), steps in zip(planned, chains, strict=True):
            if n < len(rules):
                rule, moment = rules[n], _dates(rows[0], rules)[n]
                moves |= {
                    row: _move_values(steps[n], row, rule, moment)
                    | {"move_dest_ids": [Command.link(later[row].id)] if n else []}
                    | (_first_move_values(row, rule, made_to_order) if rule == rules[-1] else {})
                    for row in rows
                }
        later = dict(zip(moves, env["stock.move"].create(list(moves.values())), strict=True))
    return [run.env["stock.picking"].union(*reversed(steps)) for steps in chains]


def _dates(row: BaseModel, rules: BaseModel) -> Sequence[datetime]:
    """Goods leave as a day ends, after all that is made on it, and arrive as a day begins."""
    there = row.warehouse_id._perish_zone()
    latest = end_of(row.date, there)
    leaves = min(end_of(row.date, row.origin_id._perish_zone()), latest)
    arrives = max(start_of(row.arrives, there), leaves)
    delays = [max(rule.delay, 0) for rule in rules]
    earlier = (
        row.origin_id._perish_add_days(leaves, sum(delays[n + 1 :])) for n in range(1, len(rules))
    )
    return [arrives, *(min(moment, arrives) for moment in earlier)] if len(rules) > 1 else [leaves]


def _picking_values(run: BaseModel, row: BaseModel, rule: BaseModel) -> Json:
    kind = rule.picking_type_id
    other_end = {"outgoing": row.warehouse_id, "incoming": row.origin_id}.get(kind.code)
    # As for Odoo's own moves: push rules take the goods on from the operation type's location.
    target = not rule.location_dest_from_rule and kind.default_location_dest_id
    if not target or target.warehouse_id != rule.location_dest_id.warehouse_id:
        target = rule.location_dest_id
    return {
        "picking_type_id": kind.id,
        "location_id": rule.location_src_id.id,
        "location_dest_id": target.id,
        "partner_id": other_end and other_end.partner_id.id,
        "origin": run.name,
        "user_id": False,
        "perish_run_id": run.id,
    }


def _move_values(step: BaseModel, row: BaseModel, rule: BaseModel, moment: datetime) -> Json:
    return {
        "picking_id": step.id,
        "picking_type_id": step.picking_type_id.id,
        "company_id": step.company_id.id,
        "location_id": step.location_id.id,
        "location_dest_id": step.location_dest_id.id,
        "location_final_id": rule.location_dest_id.id,
        "warehouse_id": rule.warehouse_id.id,
        "rule_id": rule.id,
        "procure_method": "make_to_order",
        "propagate_cancel": True,
        "origin": step.origin,
        "date": moment,
        "product_id": row.product_id.id,
        "product_uom": row.uom_id.id,
        "product_uom_qty": row.quantity,
        "perish_subtype_id": row.subtype_id.id,
        "perish_harvest_date": row.harvest_date,
    }


def _first_move_values(row: BaseModel, rule: BaseModel, made_to_order: BaseModel) -> Json:
    # Under "take from stock, else order", the rule itself orders what is missing.
    orders = row.product_id in made_to_order and rule.procure_method != "mts_else_mto"
    return {"procure_method": "make_to_order" if orders else "make_to_stock"}
