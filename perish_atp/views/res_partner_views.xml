<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="transport_lane_list" model="ir.ui.view">
        <field name="name">perish_atp.transport_lane_list</field>
        <field name="model">perish.transport.lane</field>
        <field name="arch" type="xml">
            <list editable="bottom">
                <field name="currency_id" column_invisible="1"/>
                <field name="warehouse_id" options="{'no_create': True}"/>
                <field name="days" width="140px"/>
                <field name="unit_cost" width="140px"/>
                <field name="line_cost" width="140px"/>
            </list>
        </field>
    </record>

    <record id="partner_form" model="ir.ui.view">
        <field name="name">perish_atp.partner_form</field>
        <field name="model">res.partner</field>
        <field name="inherit_id" ref="base.view_partner_form"/>
        <field name="arch" type="xml">
            <page name="sales_purchases" position="after">
                <page string="Freshness" name="perish" groups="sales_team.group_sale_salesman">
                    <group>
                        <group string="Delivery">
                            <field name="perish_min_days"/>
                            <field name="perish_transport_days"/>
                            <field name="perish_priority"/>
                        </group>
                        <group string="Terms">
                            <field name="perish_fixed_price"/>
                            <field name="perish_refuses_older"/>
                            <field name="perish_accepts_split"/>
                            <field name="perish_accepts_partial"/>
                        </group>
                    </group>
                    <separator string="Other Minimums"/>
                    <field name="perish_life_rule_ids">
                        <list editable="bottom">
                            <field name="product_id" required="not category_id" readonly="category_id" options="{'no_create': True}"/>
                            <field name="category_id" required="not product_id" readonly="product_id" options="{'no_create': True}"/>
                            <field name="min_days" width="140px"/>
                        </list>
                    </field>
                    <div groups="stock.group_stock_multi_warehouses">
                        <separator string="Transport Lanes"/>
                        <p class="text-muted">Besides an order's own warehouse, these may serve its lines.</p>
                        <field name="perish_lane_ids"/>
                    </div>
                </page>
            </page>
            <group name="purchase" position="inside">
                <field name="perish_order_cost" groups="purchase.group_purchase_user,perish_atp.group_planner"/>
                <field name="perish_is_consignor" groups="stock.group_tracking_owner"/>
            </group>
            <xpath expr="//field[@name='child_ids']/form//field[@name='phone']/.." position="after">
                <group invisible="type != 'delivery'" groups="sales_team.group_sale_salesman">
                    <field name="perish_transport_days"/>
                    <field name="perish_min_days"/>
                    <field name="perish_lane_ids" colspan="2" nolabel="1" groups="stock.group_stock_multi_warehouses"/>
                </group>
            </xpath>
        </field>
    </record>
</odoo>
