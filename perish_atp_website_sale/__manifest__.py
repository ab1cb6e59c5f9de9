{
    "name": "Perish ATP: eCommerce",
    "summary": "Prices, availability and days left of perishable goods in the web shop",
    "version": "19.0.1.0.0",
    "category": "Supply Chain/Inventory",
    "author": "Perish ATP maintainers",
    "license": "LGPL-3",
    "depends": ["perish_atp", "website_sale_stock", "website_sale_mrp"],
    "auto_install": ["perish_atp", "website_sale_stock"],
    "data": ["views/product_template_views.xml", "views/shop_templates.xml"],
    "assets": {
        "web.assets_frontend": ["perish_atp_website_sale/static/src/**/*"],
        "web.assets_tests": ["perish_atp_website_sale/static/tests/**/*"],
    },
}
