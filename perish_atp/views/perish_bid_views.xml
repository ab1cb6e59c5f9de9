<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="bid_list" model="ir.ui.view">
        <field name="name">perish_atp.bid_list</field>
        <field name="model">perish.bid</field>
        <field name="arch" type="xml">
            <list decoration-danger="price &lt; 0">
                <field name="product_id"/>
                <field name="subtype_id"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <field name="harvest_date"/>
                <field name="own_expiry" optional="hide"/>
                <field name="price"/>
                <field name="expected_waste" width="130px"/>
                <field name="uom_id"/>
                <field name="made_at"/>
            </list>
        </field>
    </record>

    <record id="bid_search" model="ir.ui.view">
        <field name="name">perish_atp.bid_search</field>
        <field name="model">perish.bid</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="warehouse_id"/>
                <filter name="wasted" string="Waste Expected" domain="[('expected_waste', '>', 0)]"/>
            </search>
        </field>
    </record>

    <record id="action_bids" model="ir.actions.act_window">
        <field name="name">Bid Prices</field>
        <field name="res_model">perish.bid</field>
        <field name="view_mode">list</field>
        <field name="path">bid-prices</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No bid prices yet</p>
            <p>Enter forecasts, then start a promise run under Runs and apply it. The nightly promise run also works them out.</p>
        </field>
    </record>
</odoo>
