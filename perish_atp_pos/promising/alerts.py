"""The activity that tells the warehouse of a problem with what a till has sold or refunded."""

from markupsafe import Markup
from odoo.addons.perish_atp.promising import wording
from odoo.models import BaseModel

from .goods import is_too_old


def unfit_lots(move: BaseModel) -> list[str]:
    env, problems = move.env, []
    for lot in move.move_line_ids.lot_id:
        names = {"lot": lot.name, "product": lot.product_id.display_name}
        if lot.perish_on_hold:
            problems.append(
                env._("Lot %(lot)s of %(product)s was sold while on quality hold.", **names)
            )
        if is_too_old(lot, move.location_id.warehouse_id):
            problems.append(
                env._("Lot %(lot)s of %(product)s was sold expired or too old to sell.", **names)
            )
    return problems


def shortage(move: BaseModel, missing: float) -> str:
    return move.env._(
        "This delivery is paid for, and lacks %(quantity)s %(unit)s of %(product)s: no more that "
        "meet the customer's terms are free.",
        quantity=wording.number(move.env, missing),
        unit=move.product_id.uom_id.name,
        product=move.product_id.display_name,
    )


def raise_alert(picking: BaseModel, order: BaseModel, problems: list[str]) -> None:
    note = Markup("<br>").join(problems)
    order._message_log(body=note)
    picking.with_context(mail_activity_automation_skip=False).activity_schedule(
        "mail.mail_activity_data_warning",
        summary=picking.env._("Check the goods of %s", order.name),
        note=note,
        user_id=_responsible(picking).id,
    )


def _responsible(picking: BaseModel) -> BaseModel:
    """The product's responsible if they work in the warehouse, or else an inventory manager."""
    env, company = picking.env, picking.company_id
    products = picking.move_ids.product_id.filtered("perish_is_perishable").with_company(company)
    managers = env.ref("stock.group_stock_manager").all_user_ids.sorted("id")
    admin = env.ref("base.user_admin")
    users = (products.responsible_id | managers - admin).filtered(
        lambda user: (
            user.active and company in user.company_ids and user.has_group("stock.group_stock_user")
        )
    )
    return users[:1] or admin
