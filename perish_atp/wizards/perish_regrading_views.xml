<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="regrading_form" model="ir.ui.view">
        <field name="name">perish_atp.regrading_form</field>
        <field name="model">perish.regrading</field>
        <field name="arch" type="xml">
            <form>
                <field name="lot_id" invisible="1"/>
                <div class="alert alert-warning" role="alert" invisible="quant_ids">This lot is not in stock.</div>
                <p class="text-muted">The quantity becomes a new lot of the same harvest date, in the same place. To regrade the whole lot, change its subtype instead.</p>
                <group>
                    <group>
                        <field name="quant_id" required="1" domain="[('id', 'in', quant_ids)]" options="{'no_create': True, 'no_open': True}"/>
                        <field name="old_subtype_id" options="{'no_open': True}"/>
                        <field name="on_hand"/>
                    </group>
                    <group>
                        <label for="quantity"/>
                        <div class="o_row">
                            <field name="quantity" default_focus="1"/>
                            <field name="uom_id" options="{'no_open': True}"/>
                        </div>
                        <field name="subtype_id" domain="[('product_id', '=', product_id), ('id', '!=', old_subtype_id)]"
                               options="{'no_create': True, 'no_open': True}"/>
                        <field name="lot_name" placeholder="The next number"/>
                    </group>
                </group>
                <footer>
                    <button name="action_confirm" type="object" string="Regrade" class="btn-primary"/>
                    <button special="cancel" string="Discard"/>
                </footer>
            </form>
        </field>
    </record>

    <record id="action_regrading" model="ir.actions.act_window">
        <field name="name">Regrade Part of a Lot</field>
        <field name="res_model">perish.regrading</field>
        <field name="view_mode">form</field>
        <field name="target">new</field>
        <field name="context">{'default_lot_id': active_id}</field>
    </record>

    <record id="lot_form_regrading" model="ir.ui.view">
        <field name="name">perish_atp.lot_form_regrading</field>
        <field name="model">stock.lot</field>
        <field name="inherit_id" ref="stock.view_production_lot_form"/>
        <field name="arch" type="xml">
            <sheet position="before">
                <header groups="stock.group_stock_user" invisible="not id or not perish_subtype_id">
                    <button name="%(action_regrading)d" type="action" string="Regrade"/>
                </header>
            </sheet>
        </field>
    </record>
</odoo>
