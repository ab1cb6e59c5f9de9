<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="missing_material_list" model="ir.ui.view">
        <field name="name">perish_atp.missing_material_list</field>
        <field name="model">perish.missing.material</field>
        <field name="arch" type="xml">
            <list create="0" duplicate="0">
                <field name="product_id" widget="many2one"/>
                <field name="quantity" decoration-bf="1"/>
                <field name="uom_id"/>
                <!-- Odoo would suggest the first route of any warehouse. With none, the product's own applies. -->
                <button name="%(stock.action_product_replenish)d" type="action" string="Replenish" icon="fa-refresh"
                        context="{'default_product_id': product_id, 'default_warehouse_id': warehouse_id, 'default_route_id': False,
                                  'default_quantity': quantity, 'allowed_company_ids': [company_id]}"/>
                <field name="date" width="125px"/>
                <field name="warehouse_id" groups="stock.group_stock_multi_warehouses"/>
                <field name="run_id" widget="many2one"/>
                <field name="warehouse_id" column_invisible="1"/>
                <field name="company_id" column_invisible="1"/>
                <field name="currency_id" column_invisible="1"/>
                <field name="value" sum="Total"/>
            </list>
        </field>
    </record>

    <record id="action_missing_materials" model="ir.actions.act_window">
        <field name="name">Missing Materials</field>
        <field name="res_model">perish.missing.material</field>
        <field name="view_mode">list</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No materials are listed</p>
            <p>Go back to Today to see what is missing now.</p>
        </field>
    </record>
</odoo>
