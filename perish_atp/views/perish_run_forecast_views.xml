<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="run_form_forecast" model="ir.ui.view">
        <field name="name">perish_atp.run_form_forecast</field>
        <field name="model">perish.run</field>
        <field name="inherit_id" ref="run_form"/>
        <field name="arch" type="xml">
            <field name="time_limit" position="before">
                <field name="history_days" readonly="state != 'draft'" invisible="kind != 'forecast'"/>
                <field name="replace_typed" readonly="state not in ('draft', 'proposed')" invisible="kind != 'forecast'"/>
            </field>
            <notebook position="inside">
                <page string="Estimates" name="estimates" invisible="kind != 'forecast'" groups="perish_atp.group_planner">
                    <field name="estimate_ids" readonly="state != 'proposed'" class="o_perish_tight">
                        <list create="0" delete="0" editable="bottom" limit="12" decoration-muted="not accepted">
                            <field name="accepted" widget="boolean_toggle" column_invisible="parent.state != 'proposed'"/>
                            <field name="product_id"/>
                            <field name="warehouse_id" optional="hide"/>
                            <field name="subtype_ids" widget="many2many_tags" optional="show"/>
                            <field name="sold" digits="[16, 1]"/>
                            <field name="current" digits="[16, 1]" width="105px"/>
                            <field name="estimated" digits="[16, 1]" decoration-bf="1"/>
                            <field name="uom_id"/>
                            <field name="method" optional="hide"/>
                            <field name="error" widget="percentage" digits="[16, 0]" invisible="not tested_days"
                                   decoration-success="error &lt; naive_error" decoration-danger="error > naive_error"/>
                            <field name="naive_error" widget="percentage" digits="[16, 0]" width="145px" invisible="not tested_days"/>
                            <field name="tested_days" width="100px" optional="hide"/>
                            <field name="typed_days" width="100px"/>
                            <field name="status" column_invisible="parent.state != 'applied'"/>
                        </list>
                    </field>
                    <widget name="perish_row_figures" rows="estimate_ids"/>
                </page>
            </notebook>
        </field>
    </record>
</odoo>
