<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="pin_list" model="ir.ui.view">
        <field name="name">perish_atp.pin_list</field>
        <field name="model">perish.pin</field>
        <field name="arch" type="xml">
            <list editable="top" multi_edit="1">
                <field name="date"/>
                <field name="product_id" options="{'no_create': True}"/>
                <field name="warehouse_id" options="{'no_create': True}" groups="stock.group_stock_multi_warehouses"/>
                <field name="quantity"/>
                <field name="uom_id" groups="uom.group_uom"/>
                <field name="write_uid" string="Pinned By" widget="many2one_avatar_user" optional="show"/>
                <field name="company_id" groups="base.group_multi_company"/>
            </list>
        </field>
    </record>

    <record id="pin_search" model="ir.ui.view">
        <field name="name">perish_atp.pin_search</field>
        <field name="model">perish.pin</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <filter name="coming" string="From Today" domain="[('date', '&gt;=', 'today')]"/>
                <group>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_pins" model="ir.actions.act_window">
        <field name="name">Pinned Quantities</field>
        <field name="res_model">perish.pin</field>
        <field name="view_mode">list</field>
        <field name="path">pinned-quantities</field>
        <field name="context">{'search_default_coming': 1}</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No quantity is pinned</p>
            <p>Change a quantity in a production plan, or add one here. Every plan then keeps to it, and plans the rest around it. Delete it to let the plan decide again.</p>
        </field>
    </record>
</odoo>
