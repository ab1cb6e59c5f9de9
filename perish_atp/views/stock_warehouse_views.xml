<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="sale_order_form_warehouse" model="ir.ui.view">
        <field name="name">perish_atp.sale_order_form_warehouse</field>
        <field name="model">sale.order</field>
        <field name="inherit_id" ref="sale_stock.view_order_form_inherit_sale_stock"/>
        <field name="arch" type="xml">
            <xpath expr="//field[@name='order_line']/list/field[@name='product_uom_qty']" position="before">
                <field name="perish_warehouse_id" optional="show" width="100px"
                       column_invisible="not parent.perish_has_lanes" invisible="not perish_subtype_id"
                       domain="[('id', 'in', perish_lane_warehouse_ids)]"
                       options="{'no_create': True, 'no_open': True}"/>
            </xpath>
            <xpath expr="//field[@name='order_line']/form//field[@name='price_unit']" position="before">
                <field name="perish_warehouse_id" placeholder="The order's warehouse"
                       invisible="not parent.perish_has_lanes or not perish_subtype_id"
                       domain="[('id', 'in', perish_lane_warehouse_ids)]"
                       options="{'no_create': True, 'no_open': True}"/>
            </xpath>
        </field>
    </record>
</odoo>
