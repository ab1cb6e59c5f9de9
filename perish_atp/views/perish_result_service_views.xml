<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="result_service_graph" model="ir.ui.view">
        <field name="name">perish_atp.result_service_graph</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <graph string="Results" stacked="0">
                <field name="date" interval="week"/>
                <field name="served_share" type="measure" widget="percentage"/>
                <field name="delivered_qty" invisible="1"/>
                <field name="revenue" invisible="1"/>
                <field name="markdown" invisible="1"/>
                <field name="markdown_share" invisible="1"/>
                <field name="cost" invisible="1"/>
                <field name="days_left" invisible="1"/>
                <field name="used_qty" invisible="1"/>
                <field name="waste_qty" invisible="1"/>
                <field name="waste_share" invisible="1"/>
                <field name="waste_cost" invisible="1"/>
                <field name="margin" invisible="1"/>
            </graph>
        </field>
    </record>

    <record id="result_service_pivot" model="ir.ui.view">
        <field name="name">perish_atp.result_service_pivot</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <pivot string="Results">
                <field name="partner_id" type="row"/>
                <field name="lines_served" type="measure"/>
                <field name="lines_overdue" type="measure"/>
                <field name="lines_lost" type="measure"/>
                <field name="served_share" type="measure" widget="percentage" digits="[16, 1]"/>
                <field name="lost_qty" type="measure"/>
                <field name="lost_value" type="measure"/>
                <field name="delivered_qty" invisible="1"/>
                <field name="revenue" invisible="1"/>
                <field name="markdown" invisible="1"/>
                <field name="markdown_share" invisible="1"/>
                <field name="cost" invisible="1"/>
                <field name="days_left" invisible="1"/>
                <field name="used_qty" invisible="1"/>
                <field name="waste_qty" invisible="1"/>
                <field name="waste_share" invisible="1"/>
                <field name="waste_cost" invisible="1"/>
                <field name="margin" invisible="1"/>
            </pivot>
        </field>
    </record>

    <record id="result_service_list" model="ir.ui.view">
        <field name="name">perish_atp.result_service_list</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <list action="action_open" type="object">
                <field name="currency_id" column_invisible="True"/>
                <field name="date"/>
                <field name="reference"/>
                <field name="kind" widget="badge" decoration-success="kind == 'served'"
                       decoration-warning="kind == 'overdue'" decoration-danger="kind == 'lost'"/>
                <field name="partner_id"/>
                <field name="user_id" widget="many2one_avatar_user" optional="hide"/>
                <field name="product_id"/>
                <field name="lost_qty" sum="Total" width="135px" invisible="not lost_qty"/>
                <field name="uom_id" invisible="not lost_qty" optional="show"/>
                <field name="lost_value" sum="Total" width="135px" invisible="not lost_value"/>
            </list>
        </field>
    </record>

    <record id="result_freshness_graph" model="ir.ui.view">
        <field name="name">perish_atp.result_freshness_graph</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <graph string="Results" stacked="0">
                <field name="date" interval="week"/>
                <field name="markdown_share" type="measure" widget="percentage"/>
                <field name="days_left" type="measure"/>
                <field name="lines_served" invisible="1"/>
                <field name="lines_overdue" invisible="1"/>
                <field name="lines_lost" invisible="1"/>
                <field name="served_share" invisible="1"/>
                <field name="lost_qty" invisible="1"/>
                <field name="lost_value" invisible="1"/>
                <field name="used_qty" invisible="1"/>
                <field name="waste_qty" invisible="1"/>
                <field name="waste_share" invisible="1"/>
                <field name="waste_cost" invisible="1"/>
                <field name="margin" invisible="1"/>
            </graph>
        </field>
    </record>

    <record id="result_freshness_pivot" model="ir.ui.view">
        <field name="name">perish_atp.result_freshness_pivot</field>
        <field name="model">perish.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <pivot string="Results">
                <field name="product_id" type="row"/>
                <field name="date" interval="week" type="col"/>
                <field name="days_left" type="measure" string="Days Left"/>
                <field name="markdown_share" widget="percentage" digits="[16, 1]"/>
                <field name="lines_served" invisible="1"/>
                <field name="lines_overdue" invisible="1"/>
                <field name="lines_lost" invisible="1"/>
                <field name="served_share" invisible="1"/>
                <field name="lost_qty" invisible="1"/>
                <field name="lost_value" invisible="1"/>
                <field name="used_qty" invisible="1"/>
                <field name="waste_qty" invisible="1"/>
                <field name="waste_share" invisible="1"/>
                <field name="waste_cost" invisible="1"/>
                <field name="margin" invisible="1"/>
            </pivot>
        </field>
    </record>

    <record id="action_service" model="ir.actions.act_window">
        <field name="name">Service</field>
        <field name="res_model">perish.result</field>
        <field name="view_mode">pivot,graph,list</field>
        <field name="view_ids" eval="[
            Command.clear(),
            Command.create({'view_mode': 'pivot', 'view_id': ref('result_service_pivot')}),
            Command.create({'view_mode': 'graph', 'view_id': ref('result_service_graph')}),
            Command.create({'view_mode': 'list', 'view_id': ref('result_service_list')}),
        ]"/>
        <field name="path">perish-service</field>
        <field name="domain">[('kind', 'in', ('served', 'overdue', 'lost'))]</field>
        <field name="context">{'search_default_recent': 1}</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No order line was due in this period</p>
            <p>Confirm and deliver orders to see how many lines each customer got in full.</p>
        </field>
    </record>

    <record id="action_freshness" model="ir.actions.act_window">
        <field name="name">Freshness on Arrival</field>
        <field name="res_model">perish.result</field>
        <field name="view_mode">pivot,graph,list</field>
        <field name="view_ids" eval="[
            Command.clear(),
            Command.create({'view_mode': 'pivot', 'view_id': ref('result_freshness_pivot')}),
            Command.create({'view_mode': 'graph', 'view_id': ref('result_freshness_graph')}),
        ]"/>
        <field name="path">perish-freshness</field>
        <field name="domain">[('kind', '=', 'delivery')]</field>
        <field name="context">{'search_default_recent': 1}</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Nothing was delivered in this period</p>
            <p>Validate a delivery of perishable goods to see how many days they had left when they reached the customer.</p>
        </field>
    </record>
</odoo>
