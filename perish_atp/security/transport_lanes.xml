<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="access_perish_transport_lane_user" model="ir.model.access">
        <field name="name">perish.transport.lane user</field>
        <field name="model_id" ref="model_perish_transport_lane"/>
        <field name="group_id" ref="base.group_user"/>
        <field name="perm_read" eval="True"/>
    </record>

    <record id="access_perish_transport_lane_sales" model="ir.model.access">
        <field name="name">perish.transport.lane sales</field>
        <field name="model_id" ref="model_perish_transport_lane"/>
        <field name="group_id" ref="sales_team.group_sale_salesman"/>
        <field name="perm_read" eval="True"/>
        <field name="perm_write" eval="True"/>
        <field name="perm_create" eval="True"/>
        <field name="perm_unlink" eval="True"/>
    </record>

    <record id="rule_perish_transport_lane" model="ir.rule">
        <field name="name">Transport lanes: by company, and as their customer</field>
        <field name="model_id" ref="model_perish_transport_lane"/>
        <field name="domain_force">[('company_id', 'in', company_ids), '|', ('partner_id.company_id', '=', False), ('partner_id.company_id', 'parent_of', company_ids)]</field>
    </record>
</odoo>
