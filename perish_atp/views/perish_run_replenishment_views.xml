<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="run_form_replenishment" model="ir.ui.view">
        <field name="name">perish_atp.run_form_replenishment</field>
        <field name="model">perish.run</field>
        <field name="inherit_id" ref="run_form"/>
        <field name="arch" type="xml">
            <sheet position="before">
                <div class="alert alert-warning" role="alert" invisible="not clash_note" groups="perish_atp.group_planner">
                    <field name="clash_note" widget="perish_note"/>
                </div>
            </sheet>
            <notebook position="inside">
                <page string="Schedules" name="schedules" invisible="kind != 'replenishment'" groups="perish_atp.group_planner">
                    <field name="schedule_ids" readonly="state != 'proposed'" class="o_perish_tight">
                        <list create="0" delete="0" editable="bottom" limit="12" decoration-muted="not accepted">
                            <field name="currency_id" column_invisible="1"/>
                            <field name="accepted" widget="boolean_toggle" column_invisible="parent.state != 'proposed'"
                                   invisible="status == 'unplanned'"/>
                            <field name="product_id" width="200px"/>
                            <field name="warehouse_id" optional="hide"/>
                            <field name="order_count" invisible="status == 'unplanned'"/>
                            <field name="target" widget="percentage" invisible="status == 'unplanned'"/>
                            <field name="target_kind" optional="hide"/>
                            <field name="worst_service" widget="percentage" digits="[16, 1]" invisible="status == 'unplanned'"/>
                            <field name="fill_rate" widget="percentage" digits="[16, 1]" width="105px" invisible="status == 'unplanned'"/>
                            <field name="waste" digits="[16, 1]" width="120px" invisible="status == 'unplanned'"/>
                            <field name="uom_id"/>
                            <field name="cost" width="115px" sum="Cost" invisible="status == 'unplanned'"/>
                            <field name="saving" sum="Saving" invisible="status == 'unplanned'"/>
                            <field name="note" decoration-warning="1"/>
                            <field name="status" column_invisible="parent.state != 'applied'"/>
                        </list>
                    </field>
                    <widget name="perish_row_figures" rows="schedule_ids"/>
                </page>
                <page string="Order Days" name="order_days" invisible="not order_day_ids" groups="perish_atp.group_planner">
                    <field name="order_day_ids"/>
                </page>
            </notebook>
        </field>
    </record>
</odoo>
