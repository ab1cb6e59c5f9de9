<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="sublot_list" model="ir.ui.view">
        <field name="name">perish_atp.sublot_list</field>
        <field name="model">perish.sublot</field>
        <field name="arch" type="xml">
            <list create="0" decoration-muted="too_old" decoration-info="not on_hand and not too_old">
                <field name="product_id"/>
                <field name="subtype_id"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <field name="harvest_date"/>
                <field name="own_expiry" optional="hide"/>
                <field name="days_left"/>
                <field name="band_id"/>
                <field name="on_hand"/>
                <field name="on_hold" optional="hide"/>
                <field name="planned"/>
                <field name="margin" optional="hide"/>
                <field name="arrives" widget="date" optional="hide"/>
                <field name="draft" optional="hide"/>
                <field name="promised"/>
                <field name="reserved" optional="hide"/>
                <field name="free" decoration-bf="1"/>
                <field name="uom_id"/>
            </list>
        </field>
    </record>

    <record id="sublot_sell_first_list" model="ir.ui.view">
        <field name="name">perish_atp.sublot_sell_first_list</field>
        <field name="model">perish.sublot</field>
        <field name="priority">100</field>
        <field name="arch" type="xml">
            <list create="0" default_order="last_sellable_date, waste_cost desc" decoration-danger="too_old">
                <header>
                    <button name="action_find_customers" type="object" string="Find Customers" class="btn-primary"
                            title="Who could take the selected goods, or all that are shown"
                            display="always" groups="sales_team.group_sale_salesman"/>
                    <button name="action_open_availability" type="object" string="Availability List"
                            title="One customer's list of the selected goods, or of all that are shown"
                            display="always" groups="sales_team.group_sale_salesman"/>
                </header>
                <field name="last_sellable_date" widget="remaining_days"/>
                <field name="product_id"/>
                <field name="subtype_id"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <field name="harvest_date"/>
                <field name="own_expiry" optional="hide"/>
                <field name="band_id"/>
                <field name="free" string="Unsold"/>
                <field name="uom_id"/>
                <field name="currency_id" column_invisible="1"/>
                <field name="waste_cost" sum="Cost if nothing more is sold" width="155px" decoration-bf="1"/>
                <button name="action_find_customers" type="object" string="Customers" icon="fa-users"
                        invisible="too_old" groups="sales_team.group_sale_salesman"/>
            </list>
        </field>
    </record>

    <record id="sublot_form" model="ir.ui.view">
        <field name="name">perish_atp.sublot_form</field>
        <field name="model">perish.sublot</field>
        <field name="arch" type="xml">
            <form create="0" edit="0">
                <header invisible="too_old or not free" groups="sales_team.group_sale_salesman">
                    <button name="action_find_customers" type="object" string="Find Customers" class="btn-primary"/>
                    <button name="action_open_availability" type="object" string="Availability List"/>
                </header>
                <sheet>
                    <widget name="web_ribbon" title="Too old" bg_color="text-bg-danger" invisible="not too_old"/>
                    <div class="oe_title">
                        <h1><field name="product_id"/></h1>
                    </div>
                    <group>
                        <group string="Sublot">
                            <field name="subtype_id"/>
                            <field name="warehouse_id"/>
                            <field name="harvest_date"/>
                            <field name="own_expiry" invisible="not own_expiry"/>
                            <field name="last_sellable_date"/>
                            <field name="days_left"/>
                            <field name="band_id" invisible="not band_id" options="{'no_open': True}"/>
                            <field name="lot_ids" widget="many2many_tags" invisible="not lot_ids"/>
                        </group>
                        <group string="Quantities">
                            <field name="uom_id" options="{'no_open': True}"/>
                            <field name="on_hand"/>
                            <field name="on_hold" invisible="not on_hold"/>
                            <field name="planned"/>
                            <field name="margin" invisible="not margin"/>
                            <field name="arrives" widget="date" invisible="not arrives"/>
                            <field name="draft" invisible="not draft"/>
                            <field name="promised"/>
                            <field name="reserved" invisible="not reserved"/>
                            <field name="free" class="fw-bold"/>
                        </group>
                    </group>
                    <separator string="Promises" groups="sales_team.group_sale_salesman"/>
                    <field name="line_ids" groups="sales_team.group_sale_salesman">
                        <list no_open="1">
                            <field name="order_id" widget="many2one"/>
                            <field name="order_partner_id"/>
                            <field name="perish_ship_date"/>
                            <field name="perish_days_left"/>
                            <field name="perish_claimed_qty" sum="Total"/>
                            <field name="perish_state" widget="badge"
                                   decoration-success="perish_state == 'promised'"
                                   decoration-danger="perish_state == 'at_risk'"/>
                        </list>
                    </field>
                </sheet>
            </form>
        </field>
    </record>

    <record id="sublot_search" model="ir.ui.view">
        <field name="name">perish_atp.sublot_search</field>
        <field name="model">perish.sublot</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="subtype_id"/>
                <field name="warehouse_id"/>
                <filter name="sellable" string="Still Sellable" domain="[('last_sellable_date', '>=', 'today')]"/>
                <filter name="this_week" string="Sell Within a Week" domain="[('last_sellable_date', '&lt;=', 'today +7d')]"/>
                <separator/>
                <filter name="has_free" string="Something Free" domain="[('free', '>', 0)]"/>
                <separator/>
                <filter name="in_stock" string="On Hand" domain="[('on_hand', '>', 0)]"/>
                <filter name="on_order" string="On Order" domain="[('planned', '>', 0)]"/>
                <filter name="in_draft" string="In Draft Orders" domain="[('draft', '>', 0)]"/>
                <group>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_warehouse" string="Warehouse" context="{'group_by': 'warehouse_id'}"/>
                    <filter name="by_sell_by" string="Sell By" context="{'group_by': 'last_sellable_date:day'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_sublots" model="ir.actions.act_window">
        <field name="name">Sublots</field>
        <field name="res_model">perish.sublot</field>
        <field name="view_mode">list,form</field>
        <field name="context">{'search_default_sellable': 1, 'search_default_in_stock': 1, 'search_default_on_order': 1}</field>
        <field name="path">sublots</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Nothing to promise yet</p>
            <p>Receive or order goods that have a subtype, and they appear here by harvest date.</p>
        </field>
    </record>

    <record id="action_sell_first" model="ir.actions.act_window">
        <field name="name">Sell First</field>
        <field name="res_model">perish.sublot</field>
        <field name="view_mode">list,form</field>
        <field name="view_id" ref="sublot_sell_first_list"/>
        <field name="domain">[('free', '>', 0)]</field>
        <field name="context">{'search_default_this_week': 1}</field>
        <field name="path">sell-first</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Nothing is about to be wasted</p>
            <p>This list shows what will go unsold, when and at what cost, if no more orders come.
                From here you can find the customers who could still take it.</p>
        </field>
    </record>
</odoo>
