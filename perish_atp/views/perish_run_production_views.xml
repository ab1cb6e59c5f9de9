<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="run_form_production" model="ir.ui.view">
        <field name="name">perish_atp.run_form_production</field>
        <field name="model">perish.run</field>
        <field name="inherit_id" ref="run_form"/>
        <field name="arch" type="xml">
            <button name="action_apply" position="attributes">
                <attribute name="invisible" add="pins_changed" separator="or"/>
            </button>
            <button name="action_cancel" position="before">
                <button name="action_plan_again" type="object" string="Plan Again" class="btn-primary"
                        invisible="not pins_changed" groups="perish_atp.group_planner"/>
                <button name="action_what_if" type="object" string="What If…" groups="perish_atp.group_planner"
                        invisible="kind != 'production' or not quality"/>
            </button>
            <sheet position="before">
                <div class="alert alert-info" role="status" invisible="kind != 'production' or not demand_change or not quality">
                    This is a trial: it plans for other demand than the forecasts give.
                </div>
                <div class="alert alert-warning" role="alert" invisible="not shortage_note">
                    <field name="shortage_note" widget="perish_note" title="Some demand or pinned quantities are not covered."/>
                </div>
                <div class="alert alert-warning" role="alert" invisible="not component_note">
                    <field name="component_note" widget="perish_note"/>
                </div>
                <div class="alert alert-info" role="status" invisible="not forecast_note">
                    <field name="forecast_note" widget="perish_note"/>
                </div>
            </sheet>
            <div name="button_box" position="inside">
                <button name="action_view_transfers" type="object" class="oe_stat_button" icon="fa-truck"
                        invisible="not picking_count" groups="stock.group_stock_user">
                    <field name="picking_count" widget="statinfo" string="Transfers"/>
                </button>
            </div>
            <group name="overview" position="before">
                <field name="pins_changed" invisible="1"/>
                <widget name="perish_plan_grid" class="d-block" invisible="kind != 'production' or state == 'draft'"/>
            </group>
            <group name="overview" position="inside">
                <group invisible="kind != 'production' or quality">
                    <field name="demand_change" widget="percentage" readonly="state != 'draft'"/>
                    <field name="include_purchases" readonly="state != 'draft'"/>
                    <field name="picking" readonly="state != 'draft'"/>
                    <field name="frozen_days" readonly="state != 'draft'"/>
                    <field name="cover_days" readonly="state != 'draft'"/>
                    <field name="end_worth" widget="percentage" readonly="state != 'draft'" invisible="not cover_days"/>
                </group>
                <group invisible="kind != 'production' or not quality">
                    <field name="income"/>
                    <field name="end_value" invisible="not end_value"/>
                    <field name="making_cost"/>
                    <field name="waste_cost"/>
                    <field name="profit" class="fw-bold"/>
                    <field name="served_share" widget="percentage" digits="[16, 1]" invisible="not served_share"/>
                    <field name="quality"/>
                </group>
            </group>
            <field name="time_limit" position="before">
                <field name="demand_change" widget="percentage" readonly="1" invisible="kind != 'production' or not quality or not demand_change"/>
                <field name="include_purchases" readonly="1" invisible="kind != 'production' or not quality or not include_purchases"/>
                <field name="frozen_days" readonly="1" invisible="kind != 'production' or not quality or not frozen_days"/>
            </field>
            <notebook position="inside">
                <page string="Comparison" name="comparison" invisible="kind != 'production' or not compared_id">
                    <field name="comparison_figures" widget="perish_figures"/>
                </page>
                <page string="To Make" name="production" invisible="kind != 'production' and not production_ids">
                    <field name="production_ids" readonly="state != 'proposed'">
                        <list create="0" delete="0" editable="bottom" limit="80" decoration-muted="not accepted">
                            <field name="accepted" widget="boolean_toggle" column_invisible="parent.state != 'proposed'"/>
                            <field name="start"/>
                            <field name="finish" optional="hide"/>
                            <field name="workcenter_id"/>
                            <field name="block_id"/>
                            <field name="product_id"/>
                            <field name="warehouse_id" optional="hide"/>
                            <field name="quantity"/>
                            <field name="uom_id"/>
                            <field name="hours" widget="float_time" sum="Hours"/>
                            <field name="production_id" widget="many2one" column_invisible="parent.state != 'applied'"/>
                            <field name="status" column_invisible="parent.state != 'applied'"/>
                        </list>
                    </field>
                </page>
                <page string="To Move" name="transfers" invisible="not transfer_ids">
                    <field name="transfer_ids" readonly="state != 'proposed'">
                        <list create="0" delete="0" editable="bottom" limit="80" decoration-muted="not accepted">
                            <field name="accepted" widget="boolean_toggle" column_invisible="parent.state != 'proposed'"/>
                            <field name="date"/>
                            <field name="origin_id"/>
                            <field name="warehouse_id" string="To"/>
                            <field name="arrives"/>
                            <field name="product_id"/>
                            <field name="subtype_id"/>
                            <field name="harvest_date" optional="show"/>
                            <field name="quantity"/>
                            <field name="uom_id"/>
                            <field name="picking_id" widget="many2one" column_invisible="parent.state != 'applied'"
                                   groups="stock.group_stock_user"/>
                            <field name="status" column_invisible="parent.state != 'applied'"/>
                        </list>
                    </field>
                </page>
                <page string="Changes" name="plan_changes" invisible="kind != 'production' and not plan_change_ids">
                    <p class="text-muted" invisible="plan_change_ids">The proposal makes the same as the drafts that it would replace.</p>
                    <field name="plan_change_ids" invisible="not plan_change_ids">
                        <list no_open="1" limit="80">
                            <field name="date"/>
                            <field name="product_id"/>
                            <field name="warehouse_id" optional="hide"/>
                            <field name="before" width="120px"/>
                            <field name="after"/>
                            <field name="difference" decoration-bf="1"/>
                            <field name="uom_id"/>
                            <field name="change" widget="badge" decoration-success="change == 'new'"
                                   decoration-info="change in ('more', 'less')" decoration-danger="change == 'dropped'"/>
                        </list>
                    </field>
                </page>
                <page string="Outlook" name="outlook" invisible="kind == 'production' or not outlook_ids">
                    <field name="outlook_ids" readonly="1" class="o_perish_tight">
                        <list no_open="1" limit="12" decoration-danger="shortage > 0.005">
                            <field name="product_id"/>
                            <field name="warehouse_id" optional="hide"/>
                            <field name="uom_id"/>
                            <field name="demand" digits="[16, 0]"/>
                            <field name="forecast_correction" widget="percentage" width="100px"
                                   column_invisible="not parent.forecast_note" invisible="not forecast_correction"/>
                            <field name="stock" digits="[16, 0]"/>
                            <field name="supply" width="105px" digits="[16, 0]"/>
                            <field name="made" digits="[16, 0]" decoration-bf="1"/>
                            <field name="sales" width="115px" digits="[16, 0]"/>
                            <field name="waste" width="115px" digits="[16, 0]"/>
                        </list>
                    </field>
                </page>
                <page string="Scenarios" name="scenarios" invisible="kind != 'production'">
                    <field name="scenario_figures" widget="perish_figures"/>
                </page>
                <page string="Components" name="components" invisible="not component_ids">
                    <field name="component_ids">
                        <list no_open="1" limit="80" decoration-danger="missing > 0">
                            <field name="product_id" string="Component"/>
                            <field name="warehouse_id" optional="hide"/>
                            <field name="limiting"/>
                            <field name="needed"/>
                            <field name="available" width="130px"/>
                            <field name="missing" invisible="not missing"/>
                            <field name="uom_id"/>
                            <field name="missing_from"/>
                        </list>
                    </field>
                </page>
            </notebook>
            <field name="requested_at" position="after">
                <field name="compared_id" options="{'no_create': True}" placeholder="Another plan"
                       invisible="kind != 'production' or not (quality or compared_id)"/>
            </field>
        </field>
    </record>
</odoo>
