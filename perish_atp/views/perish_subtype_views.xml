<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="subtype_list" model="ir.ui.view">
        <field name="name">perish_atp.subtype_list</field>
        <field name="model">perish.subtype</field>
        <field name="arch" type="xml">
            <list multi_edit="1">
                <header>
                    <button name="action_use_learnt_shares" type="object" string="Use Learnt Shares"
                            groups="perish_atp.group_planner,stock.group_stock_manager"
                            confirm="The learnt shares replace the usual shares of all the product's subtypes. Open orders keep theirs."/>
                </header>
                <field name="sequence" widget="handle"/>
                <field name="product_id"/>
                <field name="name"/>
                <field name="variety" optional="hide"/>
                <field name="quality" optional="hide"/>
                <field name="calibre" optional="hide"/>
                <field name="packaging" optional="hide"/>
                <field name="origin" optional="show"/>
                <field name="certification" optional="hide"/>
                <field name="shelf_life"/>
                <field name="price_policy_id"/>
                <field name="price_factor" widget="percentage"/>
                <field name="waste_cost"/>
                <field name="share" widget="percentage"/>
                <field name="learnt_share" widget="percentage" invisible="not grading_count" optional="show"/>
                <field name="share_spread" widget="percentage" invisible="grading_count &lt; 2" optional="show"/>
                <field name="safe_share" widget="percentage" invisible="not grading_count" optional="show"/>
                <field name="grading_count" optional="show"/>
            </list>
        </field>
    </record>

    <record id="subtype_form" model="ir.ui.view">
        <field name="name">perish_atp.subtype_form</field>
        <field name="model">perish.subtype</field>
        <field name="arch" type="xml">
            <form>
                <sheet>
                    <widget name="web_ribbon" title="Archived" bg_color="text-bg-danger" invisible="active"/>
                    <div class="oe_title">
                        <h1><field name="name" placeholder="e.g. Class I, large"/></h1>
                    </div>
                    <group>
                        <group string="Goods">
                            <field name="product_id"/>
                            <field name="variety"/>
                            <field name="quality"/>
                            <field name="calibre"/>
                            <field name="packaging"/>
                            <field name="origin"/>
                            <field name="certification"/>
                        </group>
                        <group string="Life and Price">
                            <field name="shelf_life"/>
                            <field name="price_policy_id" placeholder="Full price until expiry"/>
                            <field name="last_sellable_age"/>
                            <field name="price_factor" widget="percentage"/>
                            <field name="waste_cost" widget="monetary" options="{'field_digits': True}"/>
                        </group>
                        <group string="Grading">
                            <field name="share" widget="percentage"/>
                            <field name="learnt_share" widget="percentage" invisible="not grading_count"/>
                            <field name="share_spread" widget="percentage" invisible="grading_count &lt; 2"/>
                            <field name="safe_share" widget="percentage" invisible="not grading_count"/>
                            <field name="grading_count"/>
                            <button name="action_use_learnt_shares" type="object" string="Use Learnt Shares"
                                    class="btn-link ps-0" icon="oi-arrow-right" colspan="2" invisible="not grading_count"
                                    groups="perish_atp.group_planner,stock.group_stock_manager"
                                    confirm="The learnt shares replace the usual shares of all the product's subtypes. Open orders keep theirs."/>
                        </group>
                    </group>
                </sheet>
            </form>
        </field>
    </record>

    <record id="subtype_search" model="ir.ui.view">
        <field name="name">perish_atp.subtype_search</field>
        <field name="model">perish.subtype</field>
        <field name="arch" type="xml">
            <search>
                <field name="name" filter_domain="['|', ('name', 'ilike', self), ('product_id', 'ilike', self)]"/>
                <field name="variety"/>
                <field name="origin"/>
                <field name="certification"/>
                <filter name="archived" string="Archived" domain="[('active', '=', False)]"/>
                <group>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_policy" string="Price Policy" context="{'group_by': 'price_policy_id'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_subtypes" model="ir.actions.act_window">
        <field name="name">Subtypes</field>
        <field name="res_model">perish.subtype</field>
        <field name="view_mode">list,form</field>
        <field name="path">subtypes</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Make a product perishable</p>
            <p>Press New, and give it a subtype for each variety, quality or size that customers tell apart.</p>
        </field>
    </record>
</odoo>
