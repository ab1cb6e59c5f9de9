<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="production_form" model="ir.ui.view">
        <field name="name">perish_atp.production_form</field>
        <field name="model">mrp.production</field>
        <field name="inherit_id" ref="mrp.mrp_production_form_view"/>
        <field name="arch" type="xml">
            <xpath expr="(//header/button[@name='button_mark_done'])[1]" position="attributes">
                <attribute name="context">{'perish_ask_grades': True}</attribute>
            </xpath>
            <xpath expr="(//header/button[@name='button_mark_done'])[2]" position="attributes">
                <attribute name="context">{'perish_ask_grades': True}</attribute>
            </xpath>
            <xpath expr="(//header/button[@name='button_mark_done'])[3]" position="attributes">
                <attribute name="context">{'perish_ask_grades': True}</attribute>
            </xpath>
            <xpath expr="(//header/button[@name='button_mark_done'])[4]" position="attributes">
                <attribute name="context">{'perish_ask_grades': True}</attribute>
            </xpath>
            <xpath expr="//header/field[@name='state']" position="before">
                <button name="action_perish_grade" type="object" string="Grade"
                        invisible="not perish_is_perishable or product_tracking != 'lot' or state in ('draft', 'done', 'cancel')"/>
            </xpath>
            <group name="group_extra_info" position="inside">
                <!-- A subcontractor opens this form in the portal. -->
                <t groups="base.group_user">
                    <field name="perish_harvest_typed" invisible="1"/>
                    <field name="perish_harvest_date" invisible="not perish_is_perishable" readonly="state in ('done', 'cancel')"/>
                    <field name="perish_subtype_id" invisible="not perish_is_perishable" readonly="state in ('done', 'cancel')"
                           placeholder="Several: see Subtypes" options="{'no_create': True}"/>
                    <field name="perish_run_id" invisible="not perish_run_id"/>
                </t>
            </group>
            <xpath expr="//field[@name='move_byproduct_ids']/list" position="inside">
                <button name="action_perish_grade" type="object" string="Grade"
                        invisible="not perish_is_perishable or has_tracking != 'lot' or state in ('draft', 'done', 'cancel')"/>
            </xpath>
            <page name="miscellaneous" position="before">
                <page string="Subtypes" name="perish" groups="base.group_user" invisible="not perish_is_perishable">
                    <field name="perish_share_ids" readonly="state in ('done', 'cancel')">
                        <list editable="bottom">
                            <field name="subtype_id" domain="[('product_id', '=', parent.product_id)]" options="{'no_create': True}"/>
                            <field name="share" widget="percentage" sum="Total"/>
                            <field name="quantity"/>
                            <field name="graded_qty" column_invisible="parent.state == 'draft'"/>
                            <field name="lot_id" column_invisible="parent.state == 'draft'"/>
                        </list>
                    </field>
                </page>
            </page>
        </field>
    </record>

    <record id="bom_form" model="ir.ui.view">
        <field name="name">perish_atp.bom_form</field>
        <field name="model">mrp.bom</field>
        <field name="inherit_id" ref="mrp.mrp_bom_form_view"/>
        <field name="arch" type="xml">
            <xpath expr="//page[@name='miscellaneous']/group" position="inside">
                <group string="Production Plans" invisible="type != 'normal'">
                    <field name="perish_block_id" placeholder="A block of its own"/>
                    <field name="perish_setup_cost"/>
                </group>
            </xpath>
        </field>
    </record>
</odoo>
