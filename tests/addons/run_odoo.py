"""Odoo's command for test runs: of the asset bundles, it builds those in `ASSET_BUNDLES` alone.

Before any test over HTTP, Odoo would build them all, which takes a minute or more. A bundle that
is not named is still built when a page asks for it.
"""

import os

import odoo.cli
from odoo.addons.base.models.ir_qweb import IrQweb


def pregenerate_named_bundles(qweb):
    named = set(os.environ.get("ASSET_BUNDLES", "").split())
    scripts, styles = qweb._get_bundles_to_pregenarate()
    for name in sorted(named & scripts):
        qweb._get_asset_bundle(name, css=False).js()
    for name in sorted(named & styles):
        qweb._get_asset_bundle(name, js=False).css()


if __name__ == "__main__":
    IrQweb._pregenerate_assets_bundles = pregenerate_named_bundles
    odoo.cli.main()
