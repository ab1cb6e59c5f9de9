<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="product_template_list" model="ir.ui.view">
        <field name="name">perish_atp.product_template_list</field>
        <field name="model">product.template</field>
        <field name="priority">90</field>
        <field name="arch" type="xml">
            <list create="0">
                <header>
                    <button name="%(action_checklist_product)d" type="action" string="New" class="btn-primary" display="always"
                            groups="product.group_product_manager"/>
                </header>
                <field name="name" string="Product"/>
                <field name="default_code" optional="hide"/>
                <field name="perish_subtype_ids" widget="many2many_tags"/>
                <field name="currency_id" column_invisible="1"/>
                <field name="list_price" widget="monetary" width="120px"/>
                <field name="qty_available" string="On Hand"/>
                <field name="uom_id" groups="uom.group_uom"/>
            </list>
        </field>
    </record>

    <record id="product_template_search" model="ir.ui.view">
        <field name="name">perish_atp.product_template_search</field>
        <field name="model">product.template</field>
        <field name="inherit_id" ref="product.product_template_search_view"/>
        <field name="mode">primary</field>
        <field name="priority">90</field>
        <field name="arch" type="xml">
            <filter name="goods" position="before">
                <filter name="perishable" string="Perishable" domain="[('product_variant_ids.perish_is_perishable', '=', True)]"/>
                <separator/>
            </filter>
        </field>
    </record>

    <record id="action_products" model="ir.actions.act_window">
        <field name="name">Products</field>
        <field name="res_model">product.template</field>
        <field name="view_mode">list,form</field>
        <field name="view_id" ref="product_template_list"/>
        <field name="search_view_id" ref="product_template_search"/>
        <field name="context">{'search_default_perishable': 1}</field>
        <field name="path">perishable-products</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Add a perishable product</p>
            <p>Press New. For a product that you already have, remove the Perishable filter, open it and add a subtype on its Freshness tab.</p>
        </field>
    </record>
</odoo>
