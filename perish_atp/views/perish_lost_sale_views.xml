<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="lost_sale_list" model="ir.ui.view">
        <field name="name">perish_atp.lost_sale_list</field>
        <field name="model">perish.lost.sale</field>
        <field name="arch" type="xml">
            <list editable="top" decoration-muted="not active">
                <field name="date"/>
                <field name="product_id" options="{'no_create': True}"/>
                <field name="subtype_id" options="{'no_create': True}" placeholder="Any"/>
                <field name="warehouse_id" options="{'no_create': True}" groups="stock.group_stock_multi_warehouses"/>
                <field name="partner_id" options="{'no_create': True}"/>
                <field name="quantity"/>
                <field name="uom_id"/>
                <field name="price" optional="hide"/>
                <field name="currency_id" column_invisible="True"/>
                <field name="value" sum="Total"/>
                <field name="cause" width="150px"/>
                <field name="order_id" widget="many2one" optional="show"/>
                <field name="user_id" widget="many2one_avatar_user" optional="hide"/>
                <field name="note" optional="hide"/>
                <field name="active" widget="boolean_toggle"/>
            </list>
        </field>
    </record>

    <record id="lost_sale_pivot" model="ir.ui.view">
        <field name="name">perish_atp.lost_sale_pivot</field>
        <field name="model">perish.lost.sale</field>
        <field name="arch" type="xml">
            <pivot>
                <field name="product_id" type="row"/>
                <field name="date" interval="week" type="col"/>
                <field name="quantity" type="measure"/>
                <field name="value" type="measure"/>
            </pivot>
        </field>
    </record>

    <record id="lost_sale_search" model="ir.ui.view">
        <field name="name">perish_atp.lost_sale_search</field>
        <field name="model">perish.lost.sale</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="partner_id"/>
                <field name="order_id"/>
                <field name="warehouse_id"/>
                <filter name="day" string="Day" date="date"/>
                <separator/>
                <filter name="struck_out" string="Struck Out" domain="[('active', '=', False)]"/>
                <group>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_customer" string="Customer" context="{'group_by': 'partner_id'}"/>
                    <filter name="by_cause" string="Cause" context="{'group_by': 'cause'}"/>
                    <filter name="by_day" string="Day" context="{'group_by': 'date:day'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_lost_sales" model="ir.actions.act_window">
        <field name="name">Lost Sales</field>
        <field name="res_model">perish.lost.sale</field>
        <field name="view_mode">list,pivot</field>
        <field name="path">lost-sales</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No sale has been lost</p>
            <p>Lines that are cut or dropped for lack of goods appear here. Add the calls that you turn away, so that forecasts count them too.</p>
        </field>
    </record>

    <menuitem id="menu_lost_sales" action="action_lost_sales" parent="menu_sales" sequence="30"/>
</odoo>
