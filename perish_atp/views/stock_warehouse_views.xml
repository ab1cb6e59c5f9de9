<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="warehouse_form" model="ir.ui.view">
        <field name="name">perish_atp.warehouse_form</field>
        <field name="model">stock.warehouse</field>
        <field name="inherit_id" ref="stock.view_warehouse"/>
        <field name="arch" type="xml">
            <field name="partner_id" position="after">
                <field name="perish_tz"/>
            </field>
        </field>
    </record>
</odoo>
