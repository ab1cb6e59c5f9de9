{
    "name": "Perish ATP: tests with Odoo's optional apps",
    "version": "19.0.1.0.0",
    "category": "Hidden/Tests",
    "author": "Perish ATP maintainers",
    "license": "LGPL-3",
    "depends": [
        "perish_atp",
        "mrp_subcontracting_dropshipping",
        "payment_custom",
        "pos_sale",
        "repair",
        "sale_loyalty",
        "stock_picking_batch",
        "website_sale_collect",
    ],
    "assets": {"web.assets_tests": ["test_perish_atp_apps/static/tests/tours/**/*"]},
}
