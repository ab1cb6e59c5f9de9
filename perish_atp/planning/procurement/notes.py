"""What a planner has to be told about the materials of a purchase plan."""

from collections import defaultdict
from collections.abc import Iterator

from odoo.models import BaseModel

from ...promising import wording
from ..base import Planner, parse_solver_id
from ..schema import procurement as schema


def on_materials(planner: Planner, result: schema.Result) -> Iterator[str]:
    env, products = planner.env, planner.env["product.product"]

    def named(keys: list[str]) -> BaseModel:
        return products.union(*(parse_solver_id(products, key)[0] for key in keys))

    unsourced = named(result["unsourced"])
    unsourced -= env["mrp.bom.byproduct"].search([("product_id", "in", unsourced.ids)]).product_id
    if unsourced:
        yield env._("No vendor sells %s, so the plan uses only what is there.", _names(unsourced))
    if slow := named(result["too_slow"]):
        yield env._(
            "%s cannot arrive within the days planned, so the plan buys none. Plan further ahead.",
            _names(slow),
        )
    if replenished := products.browse(planner.run.basis["left_to_policies"]).exists():
        yield env._(
            "%s is ordered by its replenishment policy. Plan that again once this plan is applied.",
            _names(replenished),
        )
    yield from _shortages(planner, result["material_shortages"])


def _shortages(planner: Planner, shortages: list[schema.MaterialQuantity]) -> Iterator[str]:
    env, missing = planner.env, defaultdict(list)
    for row in shortages:
        missing[parse_solver_id(env["product.product"], row["material"])[0]].append(row)
    for material, rows in missing.items():
        yield env._(
            "Orders that are already planned lack %(quantity)s %(unit)s of %(material)s from "
            "%(day)s, which cannot be bought in time.",
            quantity=wording.number(env, sum(row["quantity"] for row in rows)),
            unit=material.uom_id.name,
            material=material.display_name,
            day=wording.day(env, planner.day(min(row["period"] for row in rows))),
        )


def _names(products: BaseModel) -> str:
    return ", ".join(products.mapped("display_name"))
