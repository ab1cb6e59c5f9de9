{
    "name": "Perish ATP: Promotions",
    "summary": "Rewards and loyalty points follow the prices of perishable goods",
    "version": "19.0.1.0.0",
    "category": "Supply Chain/Inventory",
    "author": "Perish ATP maintainers",
    "license": "LGPL-3",
    "depends": ["perish_atp", "sale_loyalty"],
    "auto_install": True,
}
