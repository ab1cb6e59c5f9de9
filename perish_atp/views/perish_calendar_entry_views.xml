<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="calendar_entry_form" model="ir.ui.view">
        <field name="name">perish_atp.calendar_entry_form</field>
        <field name="model">perish.calendar.entry</field>
        <field name="arch" type="xml">
            <form>
                <sheet>
                    <group>
                        <group>
                            <field name="name" readonly="automatic" placeholder="e.g. Berry week"/>
                            <field name="kind" widget="radio"/>
                            <field name="percent" invisible="kind != 'adjustment'"/>
                            <field name="active" widget="boolean_toggle" options="{'autosave': False}" invisible="not id"/>
                        </group>
                        <group>
                            <field name="date_from" readonly="automatic"/>
                            <field name="date_to" readonly="automatic"/>
                            <field name="product_ids" widget="many2many_tags" invisible="automatic" options="{'no_create': True}"
                                   domain="[('perish_is_perishable', '=', True), ('active', '=', True)]" placeholder="All, or those of the categories"/>
                            <field name="category_ids" widget="many2many_tags" invisible="automatic" options="{'no_create': True}"/>
                            <field name="warehouse_ids" widget="many2many_tags" readonly="automatic" options="{'no_create': True}"
                                   placeholder="All warehouses"/>
                            <field name="country_id" invisible="not country_id" options="{'no_open': True}"/>
                            <field name="leave_id" invisible="not leave_id"/>
                            <field name="company_id" readonly="automatic" groups="base.group_multi_company"/>
                        </group>
                    </group>
                    <p class="text-muted" invisible="kind == 'adjustment'">
                        It counts from the next estimate on. Typed forecasts stay as they are.
                    </p>
                    <p class="text-muted" invisible="kind != 'adjustment'">
                        It changes the forecasts at once, and holds for later estimates. Switch it off or delete it to undo that.
                    </p>
                </sheet>
            </form>
        </field>
    </record>

    <record id="calendar_entry_calendar" model="ir.ui.view">
        <field name="name">perish_atp.calendar_entry_calendar</field>
        <field name="model">perish.calendar.entry</field>
        <field name="arch" type="xml">
            <calendar date_start="date_from" date_stop="date_to" color="color" mode="month" scales="week,month,year"
                      quick_create="0" event_open_popup="1" hide_time="1">
                <field name="kind"/>
                <field name="product_ids" widget="many2many_tags" invisible="not product_ids"/>
                <field name="category_ids" widget="many2many_tags" invisible="not category_ids"/>
                <field name="warehouse_ids" widget="many2many_tags" invisible="not warehouse_ids"/>
            </calendar>
        </field>
    </record>

    <record id="calendar_entry_list" model="ir.ui.view">
        <field name="name">perish_atp.calendar_entry_list</field>
        <field name="model">perish.calendar.entry</field>
        <field name="arch" type="xml">
            <list multi_edit="1" decoration-muted="not active">
                <field name="date_from"/>
                <field name="date_to"/>
                <field name="name"/>
                <field name="kind"/>
                <field name="percent" invisible="kind != 'adjustment'"/>
                <field name="product_ids" widget="many2many_tags"/>
                <field name="category_ids" widget="many2many_tags"/>
                <field name="warehouse_ids" widget="many2many_tags" optional="show"/>
                <field name="country_id" optional="hide"/>
                <field name="company_id" groups="base.group_multi_company"/>
                <field name="active" widget="boolean_toggle"/>
            </list>
        </field>
    </record>

    <record id="calendar_entry_search" model="ir.ui.view">
        <field name="name">perish_atp.calendar_entry_search</field>
        <field name="model">perish.calendar.entry</field>
        <field name="arch" type="xml">
            <search>
                <field name="name"/>
                <field name="product_ids"/>
                <field name="category_ids"/>
                <field name="warehouse_ids"/>
                <filter name="coming" string="From Today" domain="[('date_to', '>=', 'today')]"/>
                <separator/>
                <filter name="days_off" string="Holidays and Closures" domain="[('kind', 'in', ('holiday', 'closed', 'time_off'))]"/>
                <filter name="promotions" string="Promotions" domain="[('kind', '=', 'promotion')]"/>
                <filter name="adjustments" string="Adjustments" domain="[('kind', '=', 'adjustment')]"/>
                <separator/>
                <filter name="inactive" string="Switched Off" domain="[('active', '=', False)]"/>
                <group>
                    <filter name="by_kind" string="Kind" context="{'group_by': 'kind'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_calendar" model="ir.actions.act_window">
        <field name="name">Demand Calendar</field>
        <field name="res_model">perish.calendar.entry</field>
        <field name="view_mode">calendar,list,form</field>
        <field name="path">demand-calendar</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Enter promotions and closures, past and coming</p>
            <p>Estimates learn from them. Public holidays appear here with the first estimate.</p>
        </field>
    </record>

    <record id="action_adjust_forecasts" model="ir.actions.act_window">
        <field name="name">Lift or Lower Forecasts</field>
        <field name="res_model">perish.calendar.entry</field>
        <field name="view_mode">form</field>
        <field name="target">new</field>
        <field name="context">{'default_kind': 'adjustment'}</field>
    </record>
</odoo>
