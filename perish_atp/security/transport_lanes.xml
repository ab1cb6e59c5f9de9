<odoo/>
