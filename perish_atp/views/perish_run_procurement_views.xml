<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="run_form_procurement" model="ir.ui.view">
        <field name="name">perish_atp.run_form_procurement</field>
        <field name="model">perish.run</field>
        <field name="inherit_id" ref="run_form"/>
        <field name="priority">20</field>
        <field name="arch" type="xml">
            <sheet position="before">
                <div class="alert alert-warning" role="alert" invisible="kind != 'procurement' or not pins_changed">
                    This plan is out of date, as quantities were pinned or released after it was made.
                </div>
                <div class="alert alert-warning" role="alert" invisible="not material_note">
                    <field name="material_note" widget="perish_note"/>
                </div>
            </sheet>
            <div name="button_box" position="inside">
                <button name="action_view_requests" type="object" class="oe_stat_button" icon="fa-credit-card"
                        invisible="not request_count" groups="purchase.group_purchase_user">
                    <field name="request_count" widget="statinfo" string="Purchases"/>
                </button>
            </div>
            <field name="time_limit" position="before">
                <field name="keep_plan" readonly="state != 'draft'" invisible="kind != 'procurement'"/>
                <field name="recourse" readonly="state != 'draft'" invisible="kind != 'procurement'"/>
            </field>
            <group name="overview" position="inside">
                <group invisible="kind != 'procurement' or not quality">
                    <field name="income" invisible="solver_model != 'network'"/>
                    <field name="expected_cost" class="fw-bold"/>
                    <field name="saving" invisible="saving &lt;= 0"/>
                    <field name="quality"/>
                </group>
            </group>
            <page name="production" position="before">
                <page string="To Buy" name="purchases" invisible="kind != 'procurement' and not purchase_ids" groups="perish_atp.group_planner">
                    <field name="purchase_figures" widget="perish_figures"/>
                    <field name="purchase_ids" readonly="state != 'proposed'">
                        <list create="0" delete="0" editable="bottom" limit="80" decoration-muted="not accepted">
                            <field name="currency_id" column_invisible="1"/>
                            <field name="accepted" widget="boolean_toggle" column_invisible="parent.state != 'proposed'"/>
                            <field name="date"/>
                            <field name="vendor_id"/>
                            <field name="product_id"/>
                            <field name="warehouse_id" optional="hide"/>
                            <field name="arrives"/>
                            <field name="quantity"/>
                            <field name="uom_id"/>
                            <field name="price" width="110px"/>
                            <field name="amount" sum="Amount"/>
                            <field name="purchase_id" widget="many2one" column_invisible="parent.state != 'applied'"/>
                            <field name="status" column_invisible="parent.state != 'applied'"/>
                        </list>
                    </field>
                </page>
            </page>
            <notebook position="inside">
                <page string="Cost" name="cost" invisible="kind != 'procurement' or solver_model == 'network'" groups="perish_atp.group_planner">
                    <field name="cost_figures" widget="perish_figures"/>
                </page>
            </notebook>
        </field>
    </record>
</odoo>
