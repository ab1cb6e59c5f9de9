<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="settings_form_grading" model="ir.ui.view">
        <field name="name">perish_atp.settings_form_grading</field>
        <field name="model">res.config.settings</field>
        <field name="inherit_id" ref="settings_form"/>
        <field name="arch" type="xml">
            <xpath expr="//field[@name='perish_promise_from']/.." position="after">
                <setting help="Goods still to be graded are promised only up to the share that most past gradings reached. Goods that were never graded keep their typed shares." company_dependent="1">
                    <field name="perish_safe_shares"/>
                    <div class="row mt-2" invisible="not perish_safe_shares">
                        <label for="perish_share_confidence" class="col-5 o_light_label"/>
                        <field name="perish_share_confidence" class="col" widget="percentage"/>
                    </div>
                </setting>
            </xpath>
        </field>
    </record>
</odoo>
