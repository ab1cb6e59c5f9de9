<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="run_list" model="ir.ui.view">
        <field name="name">perish_atp.run_list</field>
        <field name="model">perish.run</field>
        <field name="arch" type="xml">
            <list decoration-muted="state == 'cancelled'">
                <header>
                    <button name="action_compare" type="object" string="Compare"/>
                </header>
                <field name="name" decoration-bf="1"/>
                <field name="kind" width="200px"/>
                <field name="requested_at"/>
                <field name="demand_change" string="Forecasts" widget="percentage" invisible="not demand_change" optional="show"/>
                <field name="warehouse_id" optional="hide"/>
                <field name="user_id" widget="many2one_avatar_user"/>
                <field name="note" optional="show"/>
                <field name="currency_id" column_invisible="1"/>
                <field name="profit" invisible="kind != 'production' or not profit or state not in ('proposed', 'applied')"/>
                <field name="company_id" groups="base.group_multi_company"/>
                <field name="state" widget="badge"
                       decoration-info="state in ('queued', 'solving')"
                       decoration-warning="state == 'proposed'"
                       decoration-success="state == 'applied'"
                       decoration-danger="state == 'failed'"/>
            </list>
        </field>
    </record>

    <!-- Each kind of run adds its settings and its proposal in a file beside this one. -->
    <record id="run_form" model="ir.ui.view">
        <field name="name">perish_atp.run_form</field>
        <field name="model">perish.run</field>
        <field name="arch" type="xml">
            <form>
                <header>
                    <button name="action_start" type="object" string="Start" class="btn-primary"
                            invisible="state != 'draft'" groups="perish_atp.group_planner"/>
                    <button name="action_start" type="object" string="Start Again"
                            invisible="state not in ('failed', 'cancelled')" groups="perish_atp.group_planner"/>
                    <button name="action_start" type="object" string="Try Now"
                            invisible="state != 'queued' or not note" groups="perish_atp.group_planner"/>
                    <button name="action_apply" type="object" string="Apply" class="btn-primary"
                            invisible="state != 'proposed' or applying or kind == 'replay'" groups="perish_atp.group_planner"/>
                    <button name="action_cancel" type="object" string="Cancel"
                            invisible="state not in ('queued', 'solving', 'proposed') or applying"
                            groups="perish_atp.group_planner"/>
                    <button name="action_download_request" type="object" string="Download Request"
                            invisible="not requested_at" groups="perish_atp.group_planner"/>
                    <field name="state" widget="statusbar" statusbar_visible="draft,solving,proposed,applied"/>
                </header>
                <field name="note" invisible="1"/>
                <field name="applying" invisible="1"/>
                <field name="currency_id" invisible="1"/>
                <widget name="perish_run_watch"/>
                <div class="alert alert-danger" role="alert" invisible="state != 'failed'">
                    <field name="note" class="mb-0"/>
                </div>
                <div class="alert alert-info" role="status" invisible="state not in ('proposed', 'applied', 'cancelled') or applying or not note">
                    <field name="note" class="mb-0"/>
                </div>
                <sheet>
                    <div class="oe_button_box" name="button_box">
                        <button name="action_view_orders" type="object" class="oe_stat_button" icon="fa-wrench"
                                invisible="not order_count">
                            <field name="order_count" widget="statinfo" string="Manufacturing"/>
                        </button>
                    </div>
                    <div class="oe_title">
                        <h1><field name="name" invisible="not name"/><span invisible="name">New Run</span></h1>
                    </div>
                    <group name="overview">
                        <group name="settings">
                            <field name="kind" widget="radio" invisible="state != 'draft'"/>
                            <field name="kind" readonly="1" invisible="state == 'draft'"/>
                            <field name="company_id" readonly="state != 'draft'" groups="base.group_multi_company"/>
                            <field name="warehouse_id" readonly="state != 'draft'" placeholder="All warehouses"
                                   invisible="state != 'draft' and not warehouse_id" options="{'no_create': True}"/>
                            <field name="horizon" readonly="state != 'draft'" invisible="kind == 'replay'"/>
                            <field name="horizon" string="Past Days" readonly="state != 'draft'" invisible="kind != 'replay'"/>
                            <field name="time_limit" readonly="state != 'draft'"/>
                            <field name="method" readonly="state != 'draft'"
                                   invisible="kind in ('forecast', 'replay') or (kind == 'promise' and policy != 'optimal')"/>
                            <field name="solved_by" invisible="not solved_by"/>
                            <field name="auto_apply" invisible="state != 'draft' or kind == 'replay'"/>
                            <field name="requested_at" invisible="not requested_at"/>
                        </group>
                    </group>
                    <notebook invisible="not quality"/>
                    <!-- Beside the sheet, it would squeeze the proposal's columns. -->
                    <chatter/>
                </sheet>
            </form>
        </field>
    </record>

    <record id="run_search" model="ir.ui.view">
        <field name="name">perish_atp.run_search</field>
        <field name="model">perish.run</field>
        <field name="arch" type="xml">
            <search>
                <field name="name"/>
                <filter name="to_review" string="To Review" domain="[('state', '=', 'proposed')]"/>
                <filter name="failed" string="Failed" domain="[('state', '=', 'failed')]"/>
                <group>
                    <filter name="by_kind" string="Kind" context="{'group_by': 'kind'}"/>
                    <filter name="by_state" string="Status" context="{'group_by': 'state'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_runs" model="ir.actions.act_window">
        <field name="name">Runs</field>
        <field name="res_model">perish.run</field>
        <field name="view_mode">list,form</field>
        <field name="path">runs</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Plan what to make and order, or find lots for open orders</p>
            <p>A run makes a proposal. Nothing changes until it is applied.</p>
        </field>
    </record>
</odoo>
