<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="block_list" model="ir.ui.view">
        <field name="name">perish_atp.block_list</field>
        <field name="model">perish.block</field>
        <field name="arch" type="xml">
            <list editable="bottom">
                <field name="sequence" widget="handle"/>
                <field name="name"/>
                <field name="setup_minutes" width="165px"/>
                <field name="currency_id" column_invisible="1"/>
                <field name="setup_cost" width="135px"/>
                <field name="min_lot"/>
                <field name="bom_ids" widget="many2many_tags" readonly="1"/>
                <field name="company_id" groups="base.group_multi_company"/>
            </list>
        </field>
    </record>

    <record id="action_blocks" model="ir.actions.act_window">
        <field name="name">Blocks</field>
        <field name="res_model">perish.block</field>
        <field name="view_mode">list</field>
        <field name="path">blocks</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Group products that share a changeover</p>
            <p>Press New and enter the time and cost of the changeover. Then name the block on their bills of materials.</p>
        </field>
    </record>
</odoo>
