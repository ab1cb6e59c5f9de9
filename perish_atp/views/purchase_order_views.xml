<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="purchase_order_form" model="ir.ui.view">
        <field name="name">perish_atp.purchase_order_form</field>
        <field name="model">purchase.order</field>
        <field name="inherit_id" ref="purchase.purchase_order_form"/>
        <field name="arch" type="xml">
            <xpath expr="//field[@name='order_line']/list/field[@name='product_qty']" position="before">
                <field name="perish_subtype_id" optional="show" invisible="not perish_is_perishable"
                       column_invisible="not parent.perish_has_lines"
                       placeholder="Several" options="{'no_create': True, 'no_open': True}"/>
                <field name="perish_harvest_typed" column_invisible="1"/>
                <field name="perish_harvest_date" optional="show" invisible="not perish_is_perishable"
                       column_invisible="not parent.perish_has_lines"/>
                <field name="perish_min_days" optional="show" invisible="not perish_min_days"
                       column_invisible="not parent.perish_has_lines or not parent.dest_address_id"/>
                <button name="action_perish_shares" type="object" icon="fa-pie-chart" title="Subtype shares"
                        class="o_perish_supply" column_invisible="not parent.perish_has_lines"
                        invisible="not perish_is_perishable"/>
            </xpath>
            <field name="origin" position="after">
                <field name="perish_run_id" invisible="not perish_run_id" groups="mrp.group_mrp_user"/>
            </field>
        </field>
    </record>

    <record id="purchase_line_shares_form" model="ir.ui.view">
        <field name="name">perish_atp.purchase_line_shares_form</field>
        <field name="model">purchase.order.line</field>
        <field name="priority">100</field>
        <field name="arch" type="xml">
            <form>
                <group>
                    <field name="product_id" readonly="1"/>
                    <field name="perish_harvest_date"/>
                </group>
                <field name="perish_share_ids">
                    <list editable="bottom">
                        <field name="subtype_id" domain="[('product_id', '=', parent.product_id)]" options="{'no_create': True}"/>
                        <field name="share" widget="percentage" sum="Total"/>
                        <field name="quantity"/>
                    </list>
                </field>
            </form>
        </field>
    </record>
</odoo>
