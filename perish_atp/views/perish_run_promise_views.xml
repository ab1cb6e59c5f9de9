<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="run_promise_list" model="ir.ui.view">
        <field name="name">perish_atp.run_promise_list</field>
        <field name="model">perish.run.promise</field>
        <field name="arch" type="xml">
            <list create="0" delete="0" editable="bottom" multi_edit="1" limit="80" decoration-muted="not accepted">
                <field name="accepted" widget="boolean_toggle" invisible="status != 'proposed'"/>
                <field name="order_id" width="65px" widget="many2one"/>
                <field name="is_confirmed" optional="hide"/>
                <field name="partner_id" optional="show"/>
                <field name="product_id"/>
                <field name="subtype_id" optional="hide"/>
                <field name="quantity" width="70px"/>
                <field name="due_date" width="60px"/>
                <field name="old_harvest_date" string="Harvest" width="60px"/>
                <field name="harvest_date" string="Proposed" width="70px"/>
                <field name="own_expiry" optional="hide"/>
                <field name="old_warehouse_id" optional="hide" groups="stock.group_stock_multi_warehouses"/>
                <field name="warehouse_id" optional="show" groups="stock.group_stock_multi_warehouses"/>
                <field name="transport_cost" optional="hide" invisible="not transport_cost"/>
                <field name="days_left" width="70px" invisible="not harvest_date"/>
                <field name="old_price_unit" string="Price" width="55px" invisible="not currency_id"/>
                <field name="price_unit" string="New Price" width="75px" invisible="not currency_id"
                       decoration-bf="price_unit != old_price_unit"/>
                <field name="currency_id" optional="hide"/>
                <field name="price" optional="hide" invisible="not harvest_date"/>
                <field name="change" width="90px" widget="badge" decoration-success="change == 'gains'"
                       decoration-info="change == 'moves'" decoration-danger="change in ('loses', 'none')"/>
                <field name="reason"/>
                <field name="status" invisible="status in ('proposed', 'unchanged')"/>
            </list>
        </field>
    </record>

    <record id="run_promise_search" model="ir.ui.view">
        <field name="name">perish_atp.run_promise_search</field>
        <field name="model">perish.run.promise</field>
        <field name="arch" type="xml">
            <search>
                <field name="order_id"/>
                <field name="partner_id"/>
                <field name="product_id"/>
                <filter name="gains" string="Gains a Lot" domain="[('change', '=', 'gains')]"/>
                <filter name="moves" string="Moves" domain="[('change', '=', 'moves')]"/>
                <filter name="elsewhere" string="From Another Warehouse" domain="[('warehouse_id', '!=', False)]"/>
                <filter name="loses" string="Loses or Has No Lot" domain="[('change', 'in', ('loses', 'none'))]"/>
                <separator/>
                <filter name="confirmed" string="Confirmed" domain="[('is_confirmed', '=', True)]"/>
                <group>
                    <filter name="by_change" string="Change" context="{'group_by': 'change'}"/>
                    <filter name="by_status" string="Outcome" context="{'group_by': 'status'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_run_promises" model="ir.actions.act_window">
        <field name="name">Proposed Lots</field>
        <field name="res_model">perish.run.promise</field>
        <field name="view_mode">list</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No open lines</p>
            <p>The run found no quotation or promise that it may move. Enter some orders, then start another.</p>
        </field>
    </record>

    <record id="run_form_promise" model="ir.ui.view">
        <field name="name">perish_atp.run_form_promise</field>
        <field name="model">perish.run</field>
        <field name="inherit_id" ref="run_form"/>
        <field name="arch" type="xml">
            <div name="button_box" position="inside">
                <button name="action_view_rows" type="object" class="oe_stat_button" icon="fa-list"
                        string="All Lines" invisible="kind != 'promise' or not quality"
                        groups="perish_atp.group_planner"/>
            </div>
            <field name="time_limit" position="before">
                <field name="policy" readonly="state != 'draft'" invisible="kind != 'promise'"/>
                <field name="min_gain" readonly="state != 'draft'" invisible="kind != 'promise' or policy != 'optimal'"/>
            </field>
            <group name="overview" position="inside">
                <group invisible="not quality or kind != 'promise'">
                    <label for="served_count" string="Lines with a Lot"/>
                    <div>
                        <field name="served_count_before" class="oe_inline text-muted"/>
                        <i class="fa fa-long-arrow-right mx-2" role="img" aria-label="becomes"/>
                        <field name="served_count" class="oe_inline fw-bold"/>
                    </div>
                    <label for="income" string="Their Value"/>
                    <div>
                        <field name="income_before" class="oe_inline text-muted"/>
                        <i class="fa fa-long-arrow-right mx-2" role="img" aria-label="becomes"/>
                        <field name="income" class="oe_inline fw-bold"/>
                    </div>
                    <label for="waste_cost" string="Waste If No More Is Sold"/>
                    <div>
                        <field name="waste_cost_before" class="oe_inline text-muted"/>
                        <i class="fa fa-long-arrow-right mx-2" role="img" aria-label="becomes"/>
                        <field name="waste_cost" class="oe_inline fw-bold"/>
                    </div>
                    <label for="transport_cost" invisible="not transport_cost and not transport_cost_before"/>
                    <div invisible="not transport_cost and not transport_cost_before">
                        <field name="transport_cost_before" class="oe_inline text-muted"/>
                        <i class="fa fa-long-arrow-right mx-2" role="img" aria-label="becomes"/>
                        <field name="transport_cost" class="oe_inline fw-bold"/>
                    </div>
                    <field name="quality"/>
                </group>
            </group>
            <notebook position="inside">
                <page string="Changes" name="promises" invisible="kind != 'promise'" groups="perish_atp.group_planner">
                    <field name="change_ids" readonly="state != 'proposed'"/>
                </page>
                <page string="Skipped" name="skipped" invisible="not skipped_ids" groups="perish_atp.group_planner">
                    <field name="skipped_ids"/>
                </page>
                <page string="Policies" name="replay" invisible="kind != 'replay'" groups="perish_atp.group_planner">
                    <field name="replay_ids">
                        <list no_open="1" decoration-bf="is_current" decoration-muted="policy == 'optimal'">
                            <field name="currency_id" column_invisible="1"/>
                            <field name="policy"/>
                            <field name="is_current"/>
                            <field name="line_count"/>
                            <field name="served_count" width="110px"/>
                            <field name="income"/>
                            <field name="waste_cost"/>
                            <field name="profit" width="150px"/>
                            <field name="gain" width="180px" decoration-success="gain > 0" decoration-danger="gain &lt; 0"/>
                        </list>
                    </field>
                    <p class="text-muted">
                        Each policy meets the orders in the sequence in which they came. With hindsight, all
                        of them are known beforehand, which no salesperson can match.
                    </p>
                </page>
            </notebook>
        </field>
    </record>
</odoo>
