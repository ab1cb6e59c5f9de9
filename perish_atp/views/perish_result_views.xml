<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <!-- Each report hides the measures of the rows that its action leaves out. -->
    <record id="result_graph" model="ir.ui.view">
        <field name="name">perish_atp.result_graph</field>
        <field name="model">perish.result</field>
        <field name="arch" type="xml">
            <graph string="Results" stacked="0">
                <field name="date" interval="week"/>
                <field name="markdown_share" type="measure" widget="percentage"/>
                <field name="waste_share" type="measure" widget="percentage"/>
                <field name="lines_served" invisible="1"/>
                <field name="lines_overdue" invisible="1"/>
                <field name="lines_lost" invisible="1"/>
                <field name="served_share" invisible="1"/>
                <field name="lost_qty" invisible="1"/>
                <field name="lost_value" invisible="1"/>
                <!-- The last that the user may see is shown. -->
                <field name="revenue" type="measure"/>
                <field name="margin" type="measure"/>
            </graph>
        </field>
    </record>

    <record id="result_pivot" model="ir.ui.view">
        <field name="name">perish_atp.result_pivot</field>
        <field name="model">perish.result</field>
        <field name="arch" type="xml">
            <pivot string="Results">
                <field name="product_id" type="row"/>
                <field name="delivered_qty" type="measure"/>
                <field name="revenue" type="measure"/>
                <field name="markdown" type="measure"/>
                <field name="cost" type="measure"/>
                <field name="waste_cost" type="measure"/>
                <field name="margin" type="measure"/>
                <field name="markdown_share" widget="percentage" digits="[16, 1]"/>
                <field name="waste_share" widget="percentage" digits="[16, 1]"/>
                <field name="lines_served" invisible="1"/>
                <field name="lines_overdue" invisible="1"/>
                <field name="lines_lost" invisible="1"/>
                <field name="served_share" invisible="1"/>
                <field name="lost_qty" invisible="1"/>
                <field name="lost_value" invisible="1"/>
            </pivot>
        </field>
    </record>

    <record id="result_list" model="ir.ui.view">
        <field name="name">perish_atp.result_list</field>
        <field name="model">perish.result</field>
        <field name="arch" type="xml">
            <list action="action_open" type="object">
                <field name="currency_id" column_invisible="True"/>
                <field name="date"/>
                <field name="reference" width="130px"/>
                <field name="kind"/>
                <field name="partner_id" optional="show"/>
                <field name="product_id"/>
                <field name="subtype_id" optional="hide"/>
                <field name="lot_id" optional="hide"/>
                <field name="warehouse_id" optional="hide" groups="stock.group_stock_multi_warehouses"/>
                <field name="delivered_qty" sum="Total" invisible="not delivered_qty" optional="show"/>
                <field name="waste_qty" sum="Total" invisible="not waste_qty" optional="show"/>
                <field name="used_qty" sum="Total" invisible="not used_qty" optional="hide"/>
                <field name="uom_id" optional="show"/>
                <field name="days_left" string="Days Left" invisible="kind != 'delivery'" optional="show"/>
                <field name="revenue" sum="Total" invisible="not revenue" optional="show"/>
                <field name="markdown" sum="Total" invisible="not markdown" optional="show"/>
                <field name="cost" sum="Total" invisible="not cost" optional="hide"/>
                <field name="waste_cost" sum="Total" invisible="not waste_cost" optional="hide"/>
                <field name="margin" string="Margin" sum="Total" invisible="not margin" optional="show"/>
            </list>
        </field>
    </record>

    <record id="result_waste_graph" model="ir.ui.view">
        <field name="name">perish_atp.result_waste_graph</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="inherit_id" ref="result_graph"/>
        <field name="mode">primary</field>
        <field name="arch" type="xml">
            <graph position="inside">
                <field name="waste_qty" type="measure"/>
                <field name="waste_cost" type="measure"/>
            </graph>
        </field>
    </record>

    <record id="result_waste_pivot" model="ir.ui.view">
        <field name="name">perish_atp.result_waste_pivot</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="inherit_id" ref="result_pivot"/>
        <field name="mode">primary</field>
        <field name="arch" type="xml">
            <field name="cost" position="replace"/>
            <field name="margin" position="replace"/>
            <field name="waste_share" position="replace"/>
            <field name="revenue" position="replace">
                <field name="waste_qty" type="measure"/>
                <field name="waste_share" type="measure" widget="percentage" digits="[16, 1]"/>
                <field name="waste_cost" position="move"/>
            </field>
        </field>
    </record>

    <!-- The share wasted needs the deliveries too, so the waste is only sorted to the top. -->
    <record id="result_waste_list" model="ir.ui.view">
        <field name="name">perish_atp.result_waste_list</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <list action="action_open" type="object" default_order="waste_qty desc, date desc, id desc" decoration-muted="not waste_qty">
                <field name="currency_id" column_invisible="True"/>
                <field name="date"/>
                <field name="reference"/>
                <field name="kind"/>
                <field name="product_id"/>
                <field name="subtype_id" optional="hide"/>
                <field name="lot_id" optional="show"/>
                <field name="warehouse_id" optional="hide" groups="stock.group_stock_multi_warehouses"/>
                <field name="delivered_qty" sum="Total" invisible="not delivered_qty" optional="show"/>
                <field name="waste_qty" sum="Total" invisible="not waste_qty"/>
                <field name="uom_id" optional="show"/>
                <field name="waste_cost" sum="Total" width="140px" invisible="not waste_cost"/>
                <field name="markdown" sum="Total" invisible="not markdown" optional="show"/>
            </list>
        </field>
    </record>

    <record id="result_search" model="ir.ui.view">
        <field name="name">perish_atp.result_search</field>
        <field name="model">perish.result</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="partner_id" operator="child_of"/>
                <field name="categ_id" operator="child_of"/>
                <field name="lot_id"/>
                <field name="order_id"/>
                <field name="user_id"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <filter name="recent" string="Last 12 Weeks" domain="[('date', '&gt;=', 'today =week_start -12w')]"/>
                <filter name="day" string="Day" date="date"/>
                <separator/>
                <filter name="marked_down" string="Marked Down" domain="[('markdown', '!=', 0)]"/>
                <filter name="wasted" string="Wasted" domain="[('kind', 'in', ('scrap', 'count', 'too_old'))]"/>
                <filter name="not_served" string="Overdue or Lost" domain="[('kind', 'in', ('overdue', 'lost'))]"/>
                <filter name="unpaid" string="Delivered with No Price" domain="[('kind', '=', 'delivery'), ('revenue', '=', 0)]"/>
                <group>
                    <filter name="by_week" string="Day" context="{'group_by': 'date:week'}"/>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_category" string="Product Category" context="{'group_by': 'categ_id'}"/>
                    <filter name="by_subtype" string="Subtype" context="{'group_by': 'subtype_id'}"/>
                    <filter name="by_customer" string="Customer" context="{'group_by': 'partner_id'}"/>
                    <filter name="by_salesperson" string="Salesperson" context="{'group_by': 'user_id'}"/>
                    <filter name="by_kind" string="Outcome" context="{'group_by': 'kind'}"/>
                    <filter name="by_warehouse" string="Warehouse" context="{'group_by': 'warehouse_id'}"
                            groups="stock.group_stock_multi_warehouses"/>
                    <filter name="by_company" string="Company" context="{'group_by': 'company_id'}"
                            groups="base.group_multi_company"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_earnings" model="ir.actions.act_window">
        <field name="name">Earnings</field>
        <field name="res_model">perish.result</field>
        <field name="view_mode">pivot,graph,list</field>
        <field name="path">perish-earnings</field>
        <field name="domain">[('kind', 'in', ('delivery', 'return', 'used', 'scrap', 'count', 'too_old'))]</field>
        <field name="context">{'search_default_recent': 1}</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Nothing was delivered in this period</p>
            <p>Validate a delivery of perishable goods to see its revenue, its markdown and the margin that is left after waste.</p>
        </field>
    </record>

    <record id="action_waste" model="ir.actions.act_window">
        <field name="name">Waste</field>
        <field name="res_model">perish.result</field>
        <field name="view_mode">graph,pivot,list</field>
        <field name="view_ids" eval="[
            Command.clear(),
            Command.create({'view_mode': 'graph', 'view_id': ref('result_waste_graph')}),
            Command.create({'view_mode': 'pivot', 'view_id': ref('result_waste_pivot')}),
            Command.create({'view_mode': 'list', 'view_id': ref('result_waste_list')}),
        ]"/>
        <field name="path">perish-waste</field>
        <field name="domain">[('kind', 'in', ('delivery', 'return', 'used', 'scrap', 'count', 'too_old'))]</field>
        <field name="context">{'search_default_recent': 1}</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Nothing was wasted in this period</p>
            <p>Scrap the goods that you throw away. Those that are missing at a count, or too old to sell, appear here by themselves.</p>
        </field>
    </record>
</odoo>
