<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="product_catalog_kanban" model="ir.ui.view">
        <field name="name">perish_atp.product_catalog_kanban</field>
        <field name="model">product.product</field>
        <field name="inherit_id" ref="stock.product_view_kanban_catalog"/>
        <field name="arch" type="xml">
            <field name="is_storable" position="after">
                <field name="perish_is_perishable"/>
            </field>
            <!-- What is on hand may be promised to others, or too old for this customer. -->
            <div name="o_kanban_qty_available_and_on_hand" position="attributes">
                <attribute name="invisible" separator="or"
                           add="perish_is_perishable and context.get('product_catalog_order_model') == 'sale.order'"/>
            </div>
            <div name="o_kanban_qty_available_and_on_hand" position="before">
                <widget name="perish_catalog_offer"
                        invisible="not perish_is_perishable or context.get('product_catalog_order_model') != 'sale.order'"/>
            </div>
        </field>
    </record>
</odoo>
