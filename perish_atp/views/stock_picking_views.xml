<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="picking_form" model="ir.ui.view">
        <field name="name">perish_atp.picking_form</field>
        <field name="model">stock.picking</field>
        <field name="inherit_id" ref="stock.view_picking_form"/>
        <field name="arch" type="xml">
            <xpath expr="(//header/button[@name='button_validate'])[1]" position="attributes">
                <attribute name="context">{'perish_ask_grades': True}</attribute>
            </xpath>
            <xpath expr="(//header/button[@name='button_validate'])[2]" position="attributes">
                <attribute name="context">{'perish_ask_grades': True}</attribute>
            </xpath>
            <sheet position="before">
                <div class="alert alert-danger d-flex flex-column flex-md-row align-items-start align-items-md-center gap-2" role="alert" invisible="not perish_broken_terms"
                     groups="base.group_user">
                    <field name="perish_broken_terms" class="w-auto mb-0"/>
                    <button name="action_perish_allow_late" type="object" string="Allow It" class="btn-danger text-nowrap"
                            confirm-title="Ship against the customer's terms?" confirm-label="Ship Anyway"
                            confirm="Your name is logged on the delivery."
                            groups="stock.group_stock_manager,sales_team.group_sale_manager"/>
                </div>
            </sheet>
            <xpath expr="//field[@name='move_ids']/list/field[@name='description_picking']" position="after">
                <field name="perish_contents" decoration-danger="perish_is_at_risk" width="220px" column_invisible="not parent.perish_has_lines" groups="base.group_user"/>
            </xpath>
            <xpath expr="//field[@name='move_ids']/list/button[@name='action_show_details']" position="before">
                <button name="action_perish_grade" type="object" string="Grade" class="btn-link"
                        column_invisible="parent.picking_type_code != 'incoming' or parent.return_id"
                        invisible="not perish_is_perishable or has_tracking != 'lot' or state in ('draft', 'done', 'cancel')"/>
            </xpath>
        </field>
    </record>

    <!-- On a phone, Odoo shows a transfer's lines as these cards. -->
    <record id="move_kanban" model="ir.ui.view">
        <field name="name">perish_atp.move_kanban</field>
        <field name="model">stock.move</field>
        <field name="inherit_id" ref="stock.view_move_kandan"/>
        <field name="arch" type="xml">
            <xpath expr="//t[@t-name='card']" position="inside">
                <field name="perish_is_at_risk" invisible="1" groups="base.group_user"/>
                <field name="perish_contents" widget="text" decoration-danger="perish_is_at_risk" invisible="not perish_contents" groups="base.group_user"/>
                <button name="action_perish_grade" type="object" class="btn btn-secondary align-self-start mt-2" groups="stock.group_stock_user"
                        invisible="not perish_is_perishable or picking_code != 'incoming' or origin_returned_move_id or has_tracking != 'lot' or state in ('draft', 'done', 'cancel')">Grade</button>
            </xpath>
        </field>
    </record>

    <record id="move_operations_form" model="ir.ui.view">
        <field name="name">perish_atp.move_operations_form</field>
        <field name="model">stock.move</field>
        <field name="inherit_id" ref="stock.view_stock_move_operations"/>
        <field name="arch" type="xml">
            <field name="move_line_ids" position="before">
                <field name="perish_contents" invisible="not perish_contents or not show_quant" groups="base.group_user"/>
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

    <!-- On a phone, these cards and this form take the place of that list. -->
    <record id="move_line_kanban" model="ir.ui.view">
        <field name="name">perish_atp.move_line_kanban</field>
        <field name="model">stock.move.line</field>
        <field name="inherit_id" ref="stock.view_stock_move_line_kanban"/>
        <field name="arch" type="xml">
            <xpath expr="//div[field[@name='lot_name']]" position="after">
                <div invisible="not perish_harvest_date" groups="base.group_user">
                    <span invisible="not perish_subtype_id"><field name="perish_subtype_id" readonly="1"/> · </span>
                    Harvest <field name="perish_harvest_date" readonly="1"/>
                </div>
            </xpath>
        </field>
    </record>

    <record id="move_line_form" model="ir.ui.view">
        <field name="name">perish_atp.move_line_form</field>
        <field name="model">stock.move.line</field>
        <field name="inherit_id" ref="stock.view_move_line_form"/>
        <field name="arch" type="xml">
            <!-- Odoo's form offers no way to type a new lot's number. -->
            <field name="lot_id" position="attributes">
                <attribute name="invisible" add="perish_is_unlabelled and not lot_id and not picking_type_use_existing_lots" separator=" or "/>
            </field>
            <field name="lot_name" position="attributes">
                <attribute name="invisible">tracking == 'none' or lot_id or not (lot_name or perish_is_unlabelled and not picking_type_use_existing_lots)</attribute>
            </field>
            <field name="lot_name" position="after">
                <field name="perish_subtype_id" invisible="not perish_is_unlabelled and not perish_subtype_id" groups="base.group_user"
                       readonly="not perish_is_unlabelled or state == 'done'" options="{'no_create': True, 'no_open': True}"/>
                <field name="perish_harvest_date" invisible="not perish_is_unlabelled and not perish_harvest_date"
                       readonly="not perish_is_unlabelled or state == 'done'"/>
                <field name="expiration_date" invisible="not perish_is_unlabelled" readonly="state == 'done'" placeholder="By shelf life"/>
            </field>
        </field>
    </record>
</odoo>
