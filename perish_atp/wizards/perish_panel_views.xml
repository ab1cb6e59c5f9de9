<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="panel_form" model="ir.ui.view">
        <field name="name">perish_atp.panel_form</field>
        <field name="model">perish.panel</field>
        <field name="arch" type="xml">
            <form edit="0">
                <p class="lead"><field name="need" readonly="1"/></p>
                <div class="alert alert-danger" role="alert" invisible="not problem">
                    <field name="problem" readonly="1"/>
                </div>
                <div class="alert alert-info" role="status" invisible="not advice or is_frozen">
                    <field name="advice" readonly="1"/>
                </div>
                <field name="alternative_ids" mode="list,kanban" readonly="1" invisible="not alternative_ids or is_frozen">
                    <list no_open="1" class="o_perish_tight">
                        <field name="name"/>
                        <field name="quantity"/>
                        <field name="uom_id" nolabel="1" width="80px" options="{'no_open': True}"/>
                        <field name="currency_id" column_invisible="1"/>
                        <field name="total"/>
                        <field name="cost_warning" nolabel="1" class="text-warning" width="130px"
                               column_invisible="not parent.has_cost_warning"/>
                        <button name="action_take" type="object" string="Do This" class="btn-primary"/>
                    </list>
                    <kanban can_open="0">
                        <field name="currency_id"/>
                        <templates>
                            <t t-name="card">
                                <field name="name" class="fw-bold"/>
                                <div class="d-flex align-items-center justify-content-between gap-2 mt-1">
                                    <div>
                                        <field name="quantity"/> <field name="uom_id"/> · <field name="total" widget="monetary"/>
                                        <field name="cost_warning" class="d-block text-warning"/>
                                    </div>
                                    <button name="action_take" type="object" string="Do This" class="btn btn-primary text-nowrap"/>
                                </div>
                            </t>
                        </templates>
                    </kanban>
                </field>
                <div class="d-md-none mt-3" invisible="not sublot_ids"><separator string="Harvests"/></div>
                <field name="sublot_ids" mode="list,kanban" readonly="1" invisible="not sublot_ids">
                    <list no_open="1" class="o_perish_tight" decoration-muted="obstacle" decoration-bf="is_current">
                        <field name="harvest_date"/>
                        <field name="own_expiry" column_invisible="not parent.has_own_expiry"/>
                        <field name="source"/>
                        <field name="free"/>
                        <field name="free_from" column_invisible="not parent.has_free_from"/>
                        <field name="days_left" string="Days Left" width="100px"/>
                        <field name="band" widget="percentage" invisible="not band"/>
                        <field name="unit_price" invisible="not band" width="110px"/>
                        <field name="cost_warning" nolabel="1" class="text-warning" width="130px"
                               column_invisible="not parent.has_cost_warning"/>
                        <field name="obstacle"/>
                        <button name="action_pin" type="object" string="Keep This" icon="fa-thumb-tack" class="btn-secondary"
                                invisible="obstacle or not is_current or parent.is_frozen"/>
                        <button name="action_pin" type="object" string="Take This" icon="fa-thumb-tack" class="btn-primary"
                                invisible="obstacle or is_current or parent.is_frozen"/>
                    </list>
                    <kanban can_open="0">
                        <field name="band"/>
                        <field name="is_current"/>
                        <templates>
                            <t t-name="card" class="flex-row align-items-center justify-content-between gap-2">
                                <div>
                                    <div class="fw-bold">Harvest: <field name="harvest_date"/></div>
                                    <field name="source" class="d-block text-muted"/>
                                    <div invisible="not own_expiry">Own Expiry: <field name="own_expiry"/></div>
                                    <div>Free: <field name="free"/></div>
                                    <div invisible="not free_from">Free From: <field name="free_from"/></div>
                                    <div>Days Left: <field name="days_left"/></div>
                                    <div invisible="not band">Unit Price: <field name="unit_price"/></div>
                                    <field name="cost_warning" class="d-block text-warning"/>
                                    <field name="obstacle" class="d-block text-danger"/>
                                </div>
                                <button name="action_pin" type="object" string="Keep This" class="btn btn-secondary text-nowrap"
                                        invisible="obstacle or not is_current or parent.is_frozen"/>
                                <button name="action_pin" type="object" string="Take This" class="btn btn-primary text-nowrap"
                                        invisible="obstacle or is_current or parent.is_frozen"/>
                            </t>
                        </templates>
                    </kanban>
                </field>
                <footer>
                    <button special="cancel" string="Close"/>
                    <button name="action_unpin" type="object" string="Unpin" invisible="not is_pinned"/>
                </footer>
            </form>
        </field>
    </record>
</odoo>
