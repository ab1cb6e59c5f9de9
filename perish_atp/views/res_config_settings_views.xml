<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="settings_form" model="ir.ui.view">
        <field name="name">perish_atp.settings_form</field>
        <field name="model">res.config.settings</field>
        <field name="inherit_id" ref="base.res_config_settings_view_form"/>
        <field name="arch" type="xml">
            <xpath expr="//form" position="inside">
                <app string="Perishables" name="perish_atp">
                    <block title="Promising">
                        <setting help="Which sublot an order line gets when several could serve it" company_dependent="1">
                            <field name="perish_policy" widget="radio"/>
                        </setting>
                        <setting help="What an order line can be promised from" company_dependent="1">
                            <field name="perish_promise_from" widget="radio"/>
                        </setting>
                        <setting help="A promise run leaves a line on its lot unless moving it gains this much" company_dependent="1">
                            <field name="perish_min_gain"/>
                        </setting>
                    </block>
                    <block title="Runs">
                        <setting string="Every Night" help="Runs that start by themselves" company_dependent="1">
                            <div class="row mt-2">
                                <label for="perish_nightly_forecast" string="Forecasts" class="col-5 o_light_label"/>
                                <field name="perish_nightly_forecast" class="col"/>
                            </div>
                            <div class="row">
                                <label for="perish_nightly_promise" string="Promising" class="col-5 o_light_label"/>
                                <field name="perish_nightly_promise" class="col"/>
                            </div>
                            <div class="row">
                                <label for="perish_nightly_production" string="Production plan" class="col-5 o_light_label"/>
                                <field name="perish_nightly_production" class="col"/>
                            </div>
                            <div class="row">
                                <label for="perish_nightly_procurement" string="Purchase plan" class="col-5 o_light_label"/>
                                <field name="perish_nightly_procurement" class="col"/>
                            </div>
                            <div class="row">
                                <label for="perish_nightly_replenishment" string="Replenishment" class="col-5 o_light_label"/>
                                <field name="perish_nightly_replenishment" class="col"/>
                            </div>
                        </setting>
                        <setting help="Applying a production plan also writes the requests for quotation that it needs" company_dependent="1">
                            <field name="perish_plan_purchases"/>
                        </setting>
                        <setting string="Production Plans" help="The days that a plan leaves alone, and the stock that it keeps at its end" company_dependent="1">
                            <div class="row mt-2">
                                <label for="perish_frozen_days" string="Frozen days" class="col-5 o_light_label"/>
                                <field name="perish_frozen_days" class="col"/>
                            </div>
                            <div class="row">
                                <label for="perish_cover_days" string="Days of stock" class="col-5 o_light_label"/>
                                <field name="perish_cover_days" class="col"/>
                            </div>
                            <div class="row">
                                <label for="perish_end_worth" string="Its worth" class="col-5 o_light_label"/>
                                <field name="perish_end_worth" class="col" widget="percentage"/>
                            </div>
                        </setting>
                        <setting help="As a share of their value. Purchase plans weigh it against vendors' order costs." company_dependent="1">
                            <field name="perish_holding_rate" widget="percentage"/>
                        </setting>
                        <setting string="Defaults" help="How far a run looks ahead, and how long it may take" company_dependent="1">
                            <div class="row mt-2">
                                <label for="perish_horizon" string="Days" class="col-5 o_light_label"/>
                                <field name="perish_horizon" class="col"/>
                            </div>
                            <div class="row">
                                <label for="perish_time_limit" string="Seconds" class="col-5 o_light_label"/>
                                <field name="perish_time_limit" class="col"/>
                            </div>
                        </setting>
                    </block>
                    <block title="Solver">
                        <setting string="Connection" help="Runs need the solver. Order entry works without it.">
                            <div class="row mt-2">
                                <label for="perish_sidecar_url" string="Address" class="col-3 o_light_label"/>
                                <field name="perish_sidecar_url" class="col" placeholder="http://127.0.0.1:8070"/>
                            </div>
                            <div class="row">
                                <label for="perish_sidecar_token" string="Token" class="col-3 o_light_label"/>
                                <field name="perish_sidecar_token" class="col" password="True"/>
                            </div>
                            <button name="action_perish_test_connection" type="object" string="Test Connection"
                                    icon="fa-plug" class="btn-link ps-0 mt-2"/>
                            <button name="action_perish_new_api_key" type="object" string="New API Key"
                                    icon="fa-key" class="btn-link mt-2"
                                    confirm="The solver's present API key, if it has one, will stop working."/>
                        </setting>
                        <setting help="A finished run's request can be downloaded for this long. Its rows stay.">
                            <field name="perish_payload_days"/>
                        </setting>
                    </block>
                </app>
            </xpath>
        </field>
    </record>

    <record id="action_settings" model="ir.actions.act_window">
        <field name="name">Settings</field>
        <field name="res_model">res.config.settings</field>
        <field name="view_mode">form</field>
        <field name="context">{'module': 'perish_atp', 'bin_size': False}</field>
    </record>
</odoo>
