<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="price_policy_list" model="ir.ui.view">
        <field name="name">perish_atp.price_policy_list</field>
        <field name="model">perish.price.policy</field>
        <field name="arch" type="xml">
            <list>
                <field name="name"/>
                <field name="band_ids" widget="many2many_tags"/>
                <field name="company_id" groups="base.group_multi_company"/>
            </list>
        </field>
    </record>

    <record id="price_policy_form" model="ir.ui.view">
        <field name="name">perish_atp.price_policy_form</field>
        <field name="model">perish.price.policy</field>
        <field name="arch" type="xml">
            <form>
                <sheet>
                    <widget name="web_ribbon" title="Archived" bg_color="text-bg-danger" invisible="active"/>
                    <div class="oe_title">
                        <h1><field name="name" placeholder="e.g. Soft fruit"/></h1>
                    </div>
                    <group>
                        <field name="company_id" groups="base.group_multi_company" placeholder="All companies"/>
                    </group>
                    <p class="text-muted">
                        Goods sell in the first band that holds the share of shelf life they have lost on
                        arrival. Beyond the last band they cannot be sold.
                    </p>
                    <field name="band_ids">
                        <list editable="bottom">
                            <field name="up_to" widget="percentage" width="200px"/>
                            <field name="price_factor" widget="percentage" width="200px"/>
                        </list>
                    </field>
                    <separator string="Used By" invisible="not subtype_ids"/>
                    <field name="subtype_ids" readonly="1" invisible="not subtype_ids">
                        <list>
                            <field name="product_id"/>
                            <field name="name"/>
                            <field name="shelf_life" width="140px"/>
                            <field name="last_sellable_age" width="140px"/>
                        </list>
                    </field>
                </sheet>
            </form>
        </field>
    </record>

    <record id="action_price_policies" model="ir.actions.act_window">
        <field name="name">Price Policies</field>
        <field name="res_model">perish.price.policy</field>
        <field name="view_mode">list,form</field>
        <field name="path">price-policies</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Price goods by their freshness</p>
            <p>A policy lowers the price in steps, as goods lose their shelf life. Press New, or add three starter policies from the <a href="/odoo/perishables-checklist">set-up checklist</a>.</p>
        </field>
    </record>
</odoo>
