{
    "name": "Perish ATP: Click & Collect",
    "summary": "What each pick-up store can promise of perishable goods",
    "version": "19.0.1.0.0",
    "category": "Supply Chain/Inventory",
    "author": "Perish ATP maintainers",
    "license": "LGPL-3",
    "depends": ["perish_atp_website_sale", "website_sale_collect"],
    "auto_install": True,
}
