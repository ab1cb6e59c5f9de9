<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="adoption_row_list" model="ir.ui.view">
        <field name="name">perish_atp.adoption_row_list</field>
        <field name="model">perish.adoption.row</field>
        <field name="arch" type="xml">
            <list editable="bottom" create="0" delete="1" limit="10" class="o_perish_tight">
                <field name="product_id" readonly="1" options="{'no_open': True}"/>
                <field name="lot_name" readonly="lot_id" placeholder="The next number"/>
                <field name="quantity" readonly="1"/>
                <field name="expiry_date" readonly="1"/>
                <field name="subtype_id" context="{'default_product_id': product_id}" options="{'no_quick_create': True}"/>
                <field name="harvest_date"/>
                <field name="problem"/>
                <field name="has_default_expiry" column_invisible="1"/>
                <field name="warehouse_id" column_invisible="1"/>
                <field name="quant_id" column_invisible="1"/>
            </list>
        </field>
    </record>

    <record id="adoption_form" model="ir.ui.view">
        <field name="name">perish_atp.adoption_form</field>
        <field name="model">perish.adoption</field>
        <field name="arch" type="xml">
            <form>
                <p class="lead" invisible="ready_ids or unclear_ids">There is nothing to adopt.</p>
                <p class="text-muted" invisible="ready_ids or unclear_ids">Give a subtype to a product that is in stock, then come back to give its lots their harvest dates.</p>
                <div invisible="not unclear_ids">
                    <separator string="Needs Your Help"/>
                    <p class="text-muted">Give each a subtype and a harvest date. Rows without both are left for later, and cannot be promised.</p>
                    <field name="unclear_ids"/>
                </div>
                <div invisible="not ready_ids">
                    <separator string="Ready"/>
                    <p class="text-muted">The harvest date is the expiry date less the subtype's shelf life. Remove a row to leave its lot as it is.</p>
                    <field name="ready_ids"/>
                </div>
                <footer>
                    <button name="action_confirm" type="object" string="Adopt" class="btn-primary" invisible="not ready_ids and not unclear_ids"/>
                    <button name="action_include_empty_lots" type="object" string="Start Again with Empty Lots" invisible="with_empty_lots"/>
                    <button special="cancel" string="Discard"/>
                </footer>
            </form>
        </field>
    </record>

    <record id="action_adoption" model="ir.actions.server">
        <field name="name">Adopt Existing Lots</field>
        <field name="model_id" ref="model_perish_adoption"/>
        <field name="group_ids" eval="[Command.link(ref('group_planner')), Command.link(ref('stock.group_stock_manager'))]"/>
        <field name="state">code</field>
        <field name="code">action = model._open()</field>
    </record>
</odoo>
