<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="action_forecast_import" model="ir.actions.act_window">
        <field name="name">Import Forecasts</field>
        <field name="res_model">perish.forecast.import</field>
        <field name="view_mode">form</field>
        <field name="target">new</field>
    </record>

    <record id="forecast_list" model="ir.ui.view">
        <field name="name">perish_atp.forecast_list</field>
        <field name="model">perish.forecast</field>
        <field name="arch" type="xml">
            <list editable="top" multi_edit="1">
                <header>
                    <button name="%(action_forecast_import)d" type="action" string="Import" display="always" groups="perish_atp.group_planner"/>
                    <button name="action_estimate" type="object" string="Estimate from Sales" display="always" groups="perish_atp.group_planner"/>
                    <button name="%(action_adjust_forecasts)d" type="action" string="Lift or Lower" groups="perish_atp.group_planner"/>
                </header>
                <field name="date"/>
                <field name="product_id" options="{'no_create': True}"/>
                <field name="subtype_id" options="{'no_create': True}" placeholder="Any"/>
                <field name="warehouse_id" options="{'no_create': True}" groups="stock.group_stock_multi_warehouses"/>
                <field name="base_mean" width="150px" optional="show" decoration-muted="not adjustment_ids"/>
                <field name="adjustment_ids" widget="many2many_tags" readonly="1" optional="show"/>
                <field name="mean" width="140px"/>
                <field name="spread"/>
                <field name="uom_id"/>
                <field name="skew" optional="hide"/>
                <field name="correlation" optional="hide"/>
                <field name="estimated" readonly="1" optional="hide"/>
            </list>
        </field>
    </record>

    <record id="forecast_pivot" model="ir.ui.view">
        <field name="name">perish_atp.forecast_pivot</field>
        <field name="model">perish.forecast</field>
        <field name="arch" type="xml">
            <pivot>
                <field name="product_id" type="row"/>
                <field name="date" interval="day" type="col"/>
                <field name="mean" type="measure"/>
            </pivot>
        </field>
    </record>

    <record id="forecast_graph" model="ir.ui.view">
        <field name="name">perish_atp.forecast_graph</field>
        <field name="model">perish.forecast</field>
        <field name="arch" type="xml">
            <graph type="line" stacked="0">
                <field name="date" interval="day"/>
                <field name="product_id"/>
                <field name="mean" type="measure"/>
            </graph>
        </field>
    </record>

    <record id="forecast_search" model="ir.ui.view">
        <field name="name">perish_atp.forecast_search</field>
        <field name="model">perish.forecast</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="warehouse_id"/>
                <filter name="coming" string="From Today" domain="[('date', '>=', 'today')]"/>
                <separator/>
                <filter name="adjusted" string="Adjusted" domain="[('adjustment_ids', '!=', False)]"/>
                <filter name="typed" string="Typed or Imported" domain="[('estimated', '=', False)]"/>
                <group>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_subtype" string="Subtype" context="{'group_by': 'subtype_id'}"/>
                    <filter name="by_day" string="Day" context="{'group_by': 'date:day'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_forecasts" model="ir.actions.act_window">
        <field name="name">Forecasts</field>
        <field name="res_model">perish.forecast</field>
        <field name="view_mode">list,pivot,graph</field>
        <field name="context">{'search_default_coming': 1}</field>
        <field name="path">forecasts</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Say what you expect to sell</p>
            <p>Production plans make what is forecast, less the orders that are already confirmed.</p>
        </field>
    </record>
</odoo>
