<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="prospect_list" model="ir.ui.view">
        <field name="name">perish_atp.prospect_list</field>
        <field name="model">perish.prospect</field>
        <field name="arch" type="xml">
            <list create="0" edit="0" delete="0" class="o_perish_tight" action="action_open_list" type="object">
                <field name="address_id" decoration-bf="order_count"/>
                <field name="phone" widget="phone" optional="hide"/>
                <field name="order_count" invisible="not order_count" optional="show" width="55px"/>
                <field name="last_order_date" optional="show" width="85px"/>
                <field name="product_id"/>
                <field name="subtype_id"/>
                <field name="warehouse_id" optional="hide" groups="stock.group_stock_multi_warehouses"/>
                <field name="harvest_date" optional="hide"/>
                <field name="day" width="85px"/>
                <field name="days_left" width="60px"/>
                <field name="quantity" width="75px"/>
                <field name="uom_id" width="70px"/>
                <field name="whole_price" string="Unit Price" width="70px"/>
                <field name="currency_id" width="65px" groups="base.group_multi_currency"/>
                <field name="tax" optional="hide"/>
                <field name="cost_warning" nolabel="1" class="text-warning small" width="75px"/>
                <button name="action_open_list" type="object" string="List" icon="fa-list"
                        title="This customer's availability list of these goods"/>
                <button name="action_create_quotation" type="object" string="Quotation" icon="fa-plus"
                        title="A new quotation for all that is available"/>
            </list>
        </field>
    </record>

    <record id="prospect_search" model="ir.ui.view">
        <field name="name">perish_atp.prospect_search</field>
        <field name="model">perish.prospect</field>
        <field name="arch" type="xml">
            <search>
                <field name="address_id"/>
                <field name="product_id"/>
                <filter name="buyers" string="Has Bought the Product" domain="[('order_count', '>', 0)]"/>
                <group>
                    <filter name="by_customer" string="Customer" context="{'group_by': 'address_id'}"/>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_prospects" model="ir.actions.act_window">
        <field name="name">Possible Customers</field>
        <field name="res_model">perish.prospect</field>
        <field name="view_mode">list</field>
        <!-- Sell First opens it on the rows that it has just found. -->
        <field name="domain">[('id', 'in', [])]</field>
        <field name="path">possible-customers</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No customer can take these goods</p>
            <p>They would arrive too old to sell, or break each customer's terms.
                In Sell First, choose other goods and click Find Customers.</p>
        </field>
    </record>
</odoo>
