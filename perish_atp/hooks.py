"""What happens when the addon is installed, and when it is uninstalled."""

from odoo import Command
from odoo.api import Environment
from odoo.fields import Domain


def post_init_hook(env: Environment) -> None:
    """The superuser installs, so a warehouse takes its creator's zone, or an administrator's."""
    warehouses = env["stock.warehouse"].with_context(active_test=False)
    for warehouse in warehouses.search([]):  # pylint: disable=no-search-all
        users = warehouse.create_uid.filtered("active") | warehouses._perish_administrators()
        warehouse._perish_adopt_zone(guess=users.filtered("tz")[:1].tz)


def uninstall_hook(env: Environment) -> None:
    """Hand sales and stock back to Odoo.

    Odoo drops the addon's tables, columns, views and jobs by itself. This runs just before, and
    writes into Odoo's own fields whatever the business would miss the next morning.
    """
    env = env(context={**env.context, "active_test": False})
    _keep_shelf_lives(env)
    _keep_lots_on_hold(env)
    _keep_confirmed_prices(env)
    _keep_rights(env)
    _remove_leftovers(env)


def _keep_shelf_lives(env: Environment) -> None:
    """With no shelf life of the product's own, Odoo has each new lot expire as it is made."""
    subtypes = env["perish.subtype"].search([("product_id.expiration_time", "in", (0, False))])
    for product, own in subtypes.grouped(lambda s: s.product_id.product_tmpl_id).items():
        shortest = min(own.filtered("active") or own, key=lambda subtype: subtype.shelf_life)
        days = max(shortest.shelf_life - product.perish_harvest_lag, 1)
        unsellable = min(shortest.shelf_life - shortest.last_sellable_age, days - 1)
        product.write({"expiration_time": days, "removal_time": unsellable})
    awaited = env["stock.move.line"].search(
        [
            ("product_id", "in", subtypes.product_id.ids),
            ("state", "not in", ("done", "cancel")),
            ("lot_id", "=", False),
        ]
    )
    awaited._compute_expiration_date()


def _keep_lots_on_hold(env: Environment) -> None:
    """Odoo has no quality hold, but reserves no lot that is past its removal date."""
    for lot in env["stock.lot"].search([("perish_on_hold", "=", True)]):
        lot.removal_date = lot.perish_harvest_date or lot.create_date
        lot._message_log(
            body=env._(
                "This lot was on quality hold when Perish ATP was uninstalled. "
                "Its removal date now keeps it from being reserved."
            )
        )


def _keep_confirmed_prices(env: Environment) -> None:
    """At the next change of quantity, Odoo would reprice any but a manual price."""
    adjusted = Domain("perish_subtype_factor", "!=", 1) | Domain("perish_band_factor", "!=", 1)
    lines = env["sale.order.line"].search(
        adjusted & Domain("state", "=", "sale") & Domain("qty_invoiced", "=", 0)
    )
    lines = lines.with_context(sale_write_from_compute=True)  # Or Odoo drops the write.
    for line in lines.filtered(lambda line: not line._perish_has_manual_price()):
        # Odoo takes a price as manual only while the technical one differs from it.
        line.technical_price_unit = line.price_unit + 1


def _keep_rights(env: Environment) -> None:
    """Whoever sells or manufactures only by way of the addon's groups goes on doing so."""
    groups = env.ref("perish_atp.privilege_perish").group_ids
    for group in groups:
        implied = group.all_implied_ids.filtered("privilege_id") - groups
        group.user_ids.group_ids = [Command.link(other.id) for other in implied]


def _remove_leftovers(env: Environment) -> None:
    """What Odoo does not know to be the addon's. It would turn the alerts into to-dos."""
    alert = env.ref("perish_atp.activity_promise", raise_if_not_found=False)
    if alert:
        env["mail.activity"].search([("activity_type_id", "=", alert.id)]).unlink()
    env["stock.warehouse"].search(
        [("perish_tz_activity_id", "!=", False)]
    ).perish_tz_activity_id.unlink()
    env["ir.config_parameter"].search([("key", "=like", "perish_atp.%")]).unlink()
    own_models = [name for name in env.registry if name.startswith("perish.")]
    env["ir.filters"].search([("model_id", "in", own_models)]).unlink()
    env["ir.exports"].search([("resource", "in", own_models)]).unlink()
