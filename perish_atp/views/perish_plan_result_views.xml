<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="forecast_accuracy_graph" model="ir.ui.view">
        <field name="name">perish_atp.forecast_accuracy_graph</field>
        <field name="model">perish.plan.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <graph string="Results" stacked="0">
                <field name="date" interval="week"/>
                <field name="bias" type="measure" widget="percentage"/>
                <field name="error" type="measure" widget="percentage"/>
                <field name="planned_qty" invisible="1"/>
                <field name="actual_qty" invisible="1"/>
                <field name="attainment" invisible="1"/>
            </graph>
        </field>
    </record>

    <record id="forecast_accuracy_pivot" model="ir.ui.view">
        <field name="name">perish_atp.forecast_accuracy_pivot</field>
        <field name="model">perish.plan.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <pivot string="Results">
                <field name="product_id" type="row"/>
                <field name="forecast_qty" type="measure"/>
                <field name="demand_qty" type="measure"/>
                <field name="error" type="measure" widget="percentage" digits="[16, 1]"/>
                <field name="bias" type="measure" widget="percentage" digits="[16, 1]"/>
                <field name="planned_qty" invisible="1"/>
                <field name="actual_qty" invisible="1"/>
                <field name="attainment" invisible="1"/>
            </pivot>
        </field>
    </record>

    <record id="plan_attainment_graph" model="ir.ui.view">
        <field name="name">perish_atp.plan_attainment_graph</field>
        <field name="model">perish.plan.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <graph string="Results" stacked="0">
                <field name="date" interval="week"/>
                <field name="attainment" type="measure" widget="percentage"/>
                <field name="forecast_qty" invisible="1"/>
                <field name="demand_qty" invisible="1"/>
                <field name="error" invisible="1"/>
                <field name="bias" invisible="1"/>
            </graph>
        </field>
    </record>

    <record id="plan_attainment_pivot" model="ir.ui.view">
        <field name="name">perish_atp.plan_attainment_pivot</field>
        <field name="model">perish.plan.result</field>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <pivot string="Results">
                <field name="product_id" type="row"/>
                <field name="planned_qty" type="measure"/>
                <field name="actual_qty" type="measure"/>
                <field name="attainment" type="measure" widget="percentage" digits="[16, 1]"/>
                <field name="forecast_qty" invisible="1"/>
                <field name="demand_qty" invisible="1"/>
                <field name="error" invisible="1"/>
                <field name="bias" invisible="1"/>
            </pivot>
        </field>
    </record>

    <record id="plan_result_list" model="ir.ui.view">
        <field name="name">perish_atp.plan_result_list</field>
        <field name="model">perish.plan.result</field>
        <field name="arch" type="xml">
            <list action="action_open" type="object">
                <field name="date"/>
                <field name="product_id"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <field name="uom_id"/>
                <field name="forecast_qty" sum="Total" column_invisible="context.get('only_plan')"/>
                <field name="demand_qty" sum="Total" column_invisible="context.get('only_plan')"/>
                <field name="error" widget="percentage" invisible="not demand_qty" column_invisible="context.get('only_plan')"/>
                <field name="planned_qty" sum="Total" column_invisible="context.get('only_forecast')"/>
                <field name="actual_qty" sum="Total" column_invisible="context.get('only_forecast')"/>
                <field name="attainment" widget="percentage" invisible="not planned_qty" column_invisible="context.get('only_forecast')"/>
                <field name="run_id" column_invisible="context.get('only_forecast')"/>
            </list>
        </field>
    </record>

    <record id="plan_result_search" model="ir.ui.view">
        <field name="name">perish_atp.plan_result_search</field>
        <field name="model">perish.plan.result</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="categ_id" operator="child_of"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <filter name="recent" string="Last 12 Weeks" domain="[('date', '&gt;=', 'today =week_start -12w')]"/>
                <filter name="day" string="Day" date="date"/>
                <group>
                    <filter name="by_week" string="Day" context="{'group_by': 'date:week'}"/>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_category" string="Product Category" context="{'group_by': 'categ_id'}"/>
                    <filter name="by_warehouse" string="Warehouse" context="{'group_by': 'warehouse_id'}"
                            groups="stock.group_stock_multi_warehouses"/>
                    <filter name="by_company" string="Company" context="{'group_by': 'company_id'}"
                            groups="base.group_multi_company"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_forecast_accuracy" model="ir.actions.act_window">
        <field name="name">Forecast Accuracy</field>
        <field name="res_model">perish.plan.result</field>
        <field name="view_mode">pivot,graph,list</field>
        <field name="view_ids" eval="[
            Command.clear(),
            Command.create({'view_mode': 'pivot', 'view_id': ref('forecast_accuracy_pivot')}),
            Command.create({'view_mode': 'graph', 'view_id': ref('forecast_accuracy_graph')}),
        ]"/>
        <field name="path">perish-forecast-accuracy</field>
        <field name="domain">[('kind', '=', 'forecast')]</field>
        <field name="context">{'search_default_recent': 1, 'only_forecast': True}</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No past day has a forecast</p>
            <p>Estimate or import forecasts under Planning. Once a day is over, its forecast is compared with its demand here.</p>
        </field>
    </record>

    <record id="action_plan_attainment" model="ir.actions.act_window">
        <field name="name">Plan Against Actual</field>
        <field name="res_model">perish.plan.result</field>
        <field name="view_mode">pivot,graph,list</field>
        <field name="view_ids" eval="[
            Command.clear(),
            Command.create({'view_mode': 'pivot', 'view_id': ref('plan_attainment_pivot')}),
            Command.create({'view_mode': 'graph', 'view_id': ref('plan_attainment_graph')}),
        ]"/>
        <field name="path">perish-plan-attainment</field>
        <field name="domain">[('kind', '=', 'plan')]</field>
        <field name="context">{'search_default_recent': 1, 'only_plan': True}</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No past day has a plan</p>
            <p>Apply a production or purchase plan under Planning. Once a day is over, its plan is compared with what was made and received here.</p>
        </field>
    </record>
</odoo>
