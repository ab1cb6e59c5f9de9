<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="product_template_form" model="ir.ui.view">
        <field name="name">perish_atp.product_template_form</field>
        <field name="model">product.template</field>
        <field name="inherit_id" ref="product.product_template_only_form_view"/>
        <field name="arch" type="xml">
            <page name="inventory" position="after">
                <page string="Freshness" name="perish" invisible="type != 'consu'">
                    <field name="perish_subtype_ids" invisible="product_variant_count != 1"
                           context="{'default_product_id': product_variant_id}">
                        <list editable="bottom" open_form_view="1">
                            <control><create string="Add a subtype"/></control>
                            <field name="sequence" widget="handle"/>
                            <field name="product_id" column_invisible="1"/>
                            <field name="name"/>
                            <field name="shelf_life" width="120px"/>
                            <field name="price_policy_id"/>
                            <field name="price_factor" widget="percentage"/>
                            <field name="waste_cost"/>
                            <field name="share" widget="percentage"/>
                        </list>
                    </field>
                    <p class="text-muted" invisible="product_variant_count">Save the product to give it subtypes.</p>
                    <p class="text-muted" invisible="product_variant_count &lt; 2">
                        Each variant has its own subtypes: see Perishables, Products, Subtypes.
                    </p>
                    <div groups="base.group_user" invisible="not perish_graded_subtype_ids">
                        <separator string="Past Gradings"/>
                        <field name="perish_graded_subtype_ids">
                            <list no_open="1">
                                <field name="product_id" column_invisible="parent.product_variant_count == 1"/>
                                <field name="name"/>
                                <field name="share" widget="percentage" width="110px"/>
                                <field name="learnt_share" widget="percentage" width="110px"/>
                                <field name="share_spread" widget="percentage" invisible="grading_count &lt; 2"/>
                                <field name="safe_share" widget="percentage" width="110px"/>
                                <field name="grading_count"/>
                            </list>
                        </field>
                        <button name="action_perish_use_learnt_shares" type="object" string="Use Learnt Shares"
                                class="btn-link ps-0 mb-3" icon="oi-arrow-right"
                                groups="perish_atp.group_planner,stock.group_stock_manager"
                                confirm="The learnt shares replace the usual shares of all the product's subtypes. Open orders keep theirs."/>
                    </div>
                    <group>
                        <group string="Ageing">
                            <field name="perish_ageing_start" required="1"/>
                            <field name="perish_harvest_lag"/>
                            <field name="perish_decay" widget="percentage"/>
                        </group>
                        <group string="When Short">
                            <field name="perish_substitute_ids" widget="many2many_tags"
                                   placeholder="Products to offer instead" options="{'no_create': True}"/>
                        </group>
                        <group string="Weighed Goods">
                            <field name="perish_tolerance" widget="percentage"/>
                        </group>
                        <group string="As a Component">
                            <field name="perish_limiting" readonly="not is_storable"/>
                        </group>
                    </group>
                    <group string="Demand for Older Goods">
                        <group>
                            <field name="perish_ageing_preset" placeholder="Choose a food to start from"/>
                            <field name="perish_ageing_shape" placeholder="Not at all"/>
                            <field name="perish_willingness" widget="percentage" invisible="not perish_ageing_shape"/>
                            <field name="perish_sensitivity" widget="percentage" invisible="not perish_ageing_shape"/>
                            <field name="perish_elasticity" invisible="not perish_ageing_shape"/>
                        </group>
                        <group>
                            <field name="perish_appeal_figures" widget="perish_figures" nolabel="1" colspan="2"/>
                        </group>
                    </group>
                </page>
            </page>
        </field>
    </record>
</odoo>
