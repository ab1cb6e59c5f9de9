<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="lot_form" model="ir.ui.view">
        <field name="name">perish_atp.lot_form</field>
        <field name="model">stock.lot</field>
        <field name="inherit_id" ref="stock.view_production_lot_form"/>
        <field name="arch" type="xml">
            <xpath expr="//div[@name='button_box']" position="after">
                <widget name="web_ribbon" title="On hold" bg_color="text-bg-warning" invisible="not perish_on_hold"/>
                <widget name="web_ribbon" title="Too old" bg_color="text-bg-danger" invisible="perish_on_hold or not perish_too_old"/>
            </xpath>
            <group name="inventory_group" position="after">
                <group string="Freshness" name="perish" invisible="not perish_is_perishable and not perish_subtype_id">
                    <field name="perish_subtype_id" required="perish_harvest_date or (perish_is_perishable and not id)" options="{'no_create': True}"/>
                    <field name="perish_harvest_date" required="perish_subtype_id"/>
                    <field name="perish_own_expiry" placeholder="By shelf life"/>
                    <field name="perish_days_left" invisible="not perish_harvest_date"/>
                    <field name="perish_band_id" invisible="not perish_band_id" options="{'no_open': True}"/>
                    <field name="perish_on_hold" widget="boolean_toggle" invisible="not perish_harvest_date"/>
                </group>
            </group>
        </field>
    </record>

    <record id="lot_list" model="ir.ui.view">
        <field name="name">perish_atp.lot_list</field>
        <field name="model">stock.lot</field>
        <field name="priority">100</field>
        <field name="arch" type="xml">
            <list multi_edit="1" default_order="product_id, perish_harvest_date" decoration-danger="perish_too_old" decoration-warning="perish_on_hold">
                <field name="name" decoration-bf="1"/>
                <field name="product_id" readonly="1"/>
                <field name="perish_subtype_id" options="{'no_create': True}"/>
                <field name="perish_harvest_date"/>
                <field name="perish_own_expiry" optional="show"/>
                <field name="perish_days_left" invisible="not perish_harvest_date"/>
                <field name="perish_band_id"/>
                <field name="perish_on_hold"/>
                <field name="product_qty" string="On Hand"/>
                <field name="product_uom_id"/>
            </list>
        </field>
    </record>

    <record id="lot_kanban" model="ir.ui.view">
        <field name="name">perish_atp.lot_kanban</field>
        <field name="model">stock.lot</field>
        <field name="inherit_id" ref="stock.view_production_lot_kanban"/>
        <field name="arch" type="xml">
            <field name="product_id" position="after">
                <div invisible="not perish_harvest_date" groups="base.group_user">
                    <field name="perish_subtype_id"/> · Harvest <field name="perish_harvest_date"/>
                    <span class="badge text-bg-warning ms-1" invisible="not perish_on_hold">On hold</span>
                </div>
            </field>
        </field>
    </record>

    <record id="lot_search" model="ir.ui.view">
        <field name="name">perish_atp.lot_search</field>
        <field name="model">stock.lot</field>
        <field name="inherit_id" ref="stock.search_product_lot_filter"/>
        <field name="arch" type="xml">
            <field name="product_id" position="after">
                <field name="perish_subtype_id"/>
                <filter name="perish_on_hold" string="On Quality Hold" domain="[('perish_on_hold', '=', True)]"/>
                <separator/>
            </field>
        </field>
    </record>

    <record id="action_lots" model="ir.actions.act_window">
        <field name="name">Lots</field>
        <field name="res_model">stock.lot</field>
        <field name="view_mode">list,kanban,form</field>
        <field name="view_id" ref="lot_list"/>
        <field name="domain">[('product_id.perish_is_perishable', '=', True)]</field>
        <field name="context">{'search_default_on_hand': 1, 'display_complete': True}</field>
        <field name="path">perishable-lots</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No perishable lots yet</p>
            <p>Receipts and manufacturing orders make them, with a subtype and a harvest date.</p>
        </field>
    </record>
</odoo>
