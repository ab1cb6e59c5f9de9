<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="picking_form" model="ir.ui.view">
        <field name="name">perish_atp.picking_form</field>
        <field name="model">stock.picking</field>
        <field name="inherit_id" ref="stock.view_picking_form"/>
        <field name="arch" type="xml">
            <sheet position="before">
                <div class="alert alert-danger d-flex align-items-center gap-3" role="alert" invisible="not perish_broken_terms"
                     groups="base.group_user">
                    <field name="perish_broken_terms" class="w-auto mb-0"/>
                    <button name="action_perish_allow_late" type="object" string="Allow It" class="btn-danger text-nowrap"
                            confirm="Your name is logged on the delivery."
                            groups="stock.group_stock_manager,sales_team.group_sale_manager"/>
                </div>
            </sheet>
            <xpath expr="//field[@name='move_ids']/list/button[@name='action_show_details']" position="before">
                <button name="action_perish_grade" type="object" string="Grade" class="btn-link"
                        column_invisible="parent.picking_type_code != 'incoming' or parent.return_id"
                        invisible="not perish_is_perishable or state in ('draft', 'done', 'cancel')"/>
            </xpath>
        </field>
    </record>

    <record id="move_operations_form" model="ir.ui.view">
        <field name="name">perish_atp.move_operations_form</field>
        <field name="model">stock.move</field>
        <field name="inherit_id" ref="stock.view_stock_move_operations"/>
        <field name="arch" type="xml">
            <field name="move_line_ids" position="before">
                <field name="perish_is_perishable" invisible="1"/>
            </field>
        </field>
    </record>

    <record id="move_line_operations_list" model="ir.ui.view">
        <field name="name">perish_atp.move_line_operations_list</field>
        <field name="model">stock.move.line</field>
        <field name="inherit_id" ref="product_expiry.view_stock_move_line_operation_tree_expiry"/>
        <field name="arch" type="xml">
            <field name="lot_name" position="after">
                <field name="perish_subtype_id" column_invisible="not parent.perish_is_perishable" groups="base.group_user"
                       readonly="parent.show_quant or state == 'done'" options="{'no_create': True, 'no_open': True}"/>
                <field name="perish_harvest_date" column_invisible="not parent.perish_is_perishable"
                       readonly="parent.show_quant or state == 'done'"/>
            </field>
            <field name="removal_date" position="attributes">
                <attribute name="column_invisible" add="parent.perish_is_perishable" separator=" or "/>
            </field>
        </field>
    </record>
</odoo>
