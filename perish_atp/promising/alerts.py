"""The activity that warns a salesperson of a problem with an order line. A line has at most one."""

from markupsafe import Markup
from odoo.models import BaseModel

from . import alternatives, wording


def raise_alert(line: BaseModel, cause: str, *, with_alternatives: bool = True) -> None:
    # The cause may lie with a warehouse user or a web shop's visitor, who cannot open orders.
    line = line.sudo().with_context(mail_activity_automation_skip=False)
    order = line.order_id
    user = order.user_id or order.team_id.user_id or order.create_uid
    if user.share:
        user = line.env.ref("base.user_admin")
    text = f"{cause}\n{alternatives.describe(line)}" if with_alternatives else cause
    clear_alert(line)
    activity = order.activity_schedule(
        "perish_atp.activity_promise",
        summary=wording.line_name(line),
        note=Markup("<br>").join(text.splitlines()),
        user_id=user.id,
    )
    line._perish_store({"perish_alert_id": activity.id})


def clear_alert(lines: BaseModel) -> None:
    lines.sudo().perish_alert_id.unlink()  # As above.
