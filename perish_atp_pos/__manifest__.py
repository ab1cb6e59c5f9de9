{
    "name": "Perish ATP: Point of Sale",
    "summary": "Sell perishable goods and settle their orders at the till",
    "version": "19.0.1.0.0",
    "category": "Supply Chain/Inventory",
    "author": "Perish ATP maintainers",
    "license": "LGPL-3",
    "depends": ["perish_atp", "pos_sale"],
    "auto_install": True,
}
