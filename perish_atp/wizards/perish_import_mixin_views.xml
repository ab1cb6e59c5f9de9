<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="import_form" model="ir.ui.view">
        <field name="name">perish_atp.import_form</field>
        <field name="model">perish.import.mixin</field>
        <field name="arch" type="xml">
            <form>
                <group>
                    <group>
                        <field name="file" filename="file_name" options="{'accepted_file_extensions': '.csv,.tsv,.txt,.xlsx,.xlsm,.xls'}"/>
                        <field name="file_name" invisible="1"/>
                        <field name="sheet" invisible="not has_sheets" placeholder="The first that fits"/>
                        <field name="warehouse_id" options="{'no_create': True, 'no_open': True}" groups="stock.group_stock_multi_warehouses"/>
                    </group>
                    <group invisible="not file">
                        <field name="date_order" placeholder="As the file shows"/>
                        <field name="decimal_mark" placeholder="As the file shows"/>
                    </group>
                </group>
                <div name="help" class="text-muted" invisible="file"/>
                <field name="preview" invisible="not file" class="d-block"/>
                <footer>
                    <button name="action_import" type="object" string="Import" class="btn-primary" invisible="has_problems or not has_changes" data-hotkey="q"/>
                    <button name="action_download_template" type="object" string="Download Template" icon="fa-download" invisible="file"/>
                    <button special="cancel" string="Discard" data-hotkey="x"/>
                </footer>
            </form>
        </field>
    </record>

    <template id="import_preview">
        <div t-if="refusal" class="alert alert-danger" role="alert" t-out="refusal"/>
        <t t-else="">
            <p class="fs-4 fw-bold mb-1" t-out="counts"/>
            <p class="text-muted" t-out="' '.join(notes)"/>
            <div t-foreach="warnings" t-as="warning" class="alert alert-warning py-2" role="status" t-out="warning"/>
            <t t-if="problems">
                <h4 class="text-danger">Problems</h4>
                <table class="table table-sm o_perish_problems">
                    <thead>
                        <tr><th>Row</th><th>Column</th><th>Value</th><th>What to Do</th></tr>
                    </thead>
                    <tbody>
                        <tr t-foreach="problems" t-as="problem">
                            <td class="text-nowrap" t-out="problem['rows']"/>
                            <td t-out="problem['column']"/>
                            <td class="fw-bold" t-out="problem['value']"/>
                            <td t-out="problem['advice']"/>
                        </tr>
                    </tbody>
                </table>
                <p t-if="more_problems" class="text-muted" t-out="more_problems"/>
            </t>
            <t t-if="changes">
                <h4>Changes</h4>
                <table class="table table-sm o_perish_changes">
                    <thead>
                        <tr>
                            <th t-foreach="headings" t-as="heading" t-out="heading"/>
                        </tr>
                    </thead>
                    <tbody>
                        <tr t-foreach="changes" t-as="change">
                            <td t-foreach="change" t-as="shown">
                                <del t-if="shown.old" class="text-muted me-1" t-out="shown.old"/>
                                <span t-att-class="shown.is_changed and 'fw-bold'" t-out="shown.new"/>
                            </td>
                        </tr>
                    </tbody>
                </table>
                <p t-if="more_changes" class="text-muted" t-out="more_changes"/>
            </t>
        </t>
    </template>
</odoo>
