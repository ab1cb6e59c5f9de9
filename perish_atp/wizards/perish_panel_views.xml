<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="panel_form" model="ir.ui.view">
        <field name="name">perish_atp.panel_form</field>
        <field name="model">perish.panel</field>
        <field name="arch" type="xml">
            <form edit="0">
                <p class="lead"><field name="need" readonly="1"/></p>
                <div class="alert alert-danger" role="alert" invisible="not problem">
                    <field name="problem" readonly="1"/>
                </div>
                <div class="alert alert-info" role="status" invisible="not advice or is_frozen">
                    <field name="advice" readonly="1"/>
                </div>
                <field name="alternative_ids" readonly="1" invisible="not alternative_ids or is_frozen">
                    <list no_open="1" class="o_perish_tight">
                        <field name="name"/>
                        <button name="action_take" type="object" string="Do This" class="btn-primary"/>
                    </list>
                </field>
                <field name="sublot_ids" readonly="1" invisible="not sublot_ids">
                    <list no_open="1" class="o_perish_tight" decoration-muted="obstacle" decoration-bf="is_current">
                        <field name="harvest_date"/>
                        <field name="own_expiry" optional="show"/>
                        <field name="source"/>
                        <field name="free"/>
                        <field name="days_left" string="Days Left"/>
                        <field name="band" widget="percentage" invisible="not band"/>
                        <field name="currency_id" column_invisible="1"/>
                        <field name="price" invisible="not band"/>
                        <field name="obstacle"/>
                        <button name="action_pin" type="object" string="Keep This" icon="fa-thumb-tack" class="btn-secondary"
                                invisible="obstacle or not is_current or parent.is_frozen"/>
                        <button name="action_pin" type="object" string="Take This" icon="fa-thumb-tack" class="btn-primary"
                                invisible="obstacle or is_current or parent.is_frozen"/>
                    </list>
                </field>
                <footer>
                    <button special="cancel" string="Close"/>
                    <button name="action_unpin" type="object" string="Unpin" invisible="not is_pinned"/>
                </footer>
            </form>
        </field>
    </record>
</odoo>
