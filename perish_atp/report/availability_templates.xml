<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <template id="availability_document">
        <t t-set="doc" t-value="doc._for_customer()"/>
        <t t-call="web.external_layout">
            <t t-set="address">
                <div t-field="doc.address_id" t-options='{"widget": "contact", "fields": ["address", "name"], "no_marker": True}'/>
            </t>
            <t t-set="layout_document_title">Availability List</t>
            <t t-set="rows" t-value="doc._printed_rows()"/>
            <t t-set="has_volume_prices" t-value="any(row.price != row.whole_price for row in rows)"/>
            <div class="page">
                <div class="row mb-4" id="informations">
                    <div class="col">
                        <strong>Delivery Date</strong>
                        <div t-field="doc.day"/>
                    </div>
                    <div class="col">
                        <strong>Issued</strong>
                        <div t-out="doc.warehouse_id._perish_today()" t-options='{"widget": "date"}'/>
                    </div>
                    <div class="col" t-if="rows">
                        <strong>Currency</strong>
                        <div t-out="rows.currency_id.name"/>
                    </div>
                    <div class="col">
                        <strong>Salesperson</strong>
                        <div t-out="doc.env.user.name"/>
                        <div t-out="doc.company_id.name"/>
                    </div>
                </div>
                <!-- Not a table: Debian's wkhtmltopdf cuts a table's rows in two at the end of a page. -->
                <t t-set="cell" t-value="'display: inline-block; vertical-align: bottom; padding-left: 4px; width: ' + ('15.8%' if has_volume_prices else '19%')"/>
                <div class="fw-bold border-bottom border-dark py-1">
                    <div t-att-style="cell">Best Before</div>
                    <div t-att-style="cell" class="text-end">Days Left on Arrival</div>
                    <div t-att-style="cell" class="text-end">Available</div>
                    <div t-att-style="cell" class="text-end">Unit Price</div>
                    <div t-att-style="cell" class="text-end" t-if="has_volume_prices">Unit Price for All</div>
                    <div t-att-style="cell" class="text-end">Tax</div>
                </div>
                <div t-foreach="rows.grouped('subtype_id').values()" t-as="harvests" name="subtype" style="page-break-inside: avoid">
                    <div class="p-1" style="word-wrap: break-word; background-color: #eee">
                        <strong t-out="harvests.product_id.display_name"/>
                        <span t-if="harvests.product_id.default_code" class="small">[<t t-out="harvests.product_id.default_code"/>]</span>
                        <span class="ms-2" t-out="harvests._printed_subtype()"/>
                    </div>
                    <div t-foreach="harvests" t-as="row" class="py-1">
                        <div t-att-style="cell" t-field="row.best_before"/>
                        <div t-att-style="cell" class="text-end" t-out="row._printed_days_left()"/>
                        <div t-att-style="cell" class="text-end" t-out="row._printed_quantity()"/>
                        <div t-att-style="cell" class="text-end" t-out="row._printed_price(row.price)"/>
                        <div t-att-style="cell" class="text-end" t-if="has_volume_prices" t-out="row._printed_price(row.whole_price)"/>
                        <div t-att-style="cell" class="text-end" t-field="row.tax"/>
                    </div>
                </div>
                <div class="small text-muted mt-3">
                    <div t-foreach="doc._printed_notes(rows)" t-as="note" t-out="note"/>
                </div>
            </div>
        </t>
    </template>

    <template id="availability">
        <t t-call="web.html_container">
            <t t-foreach="docs" t-as="doc">
                <t t-call="perish_atp.availability_document" t-lang="doc._for_customer().env.lang"/>
            </t>
        </t>
    </template>

    <record id="report_availability" model="ir.actions.report">
        <field name="name">Availability List</field>
        <field name="model">perish.availability</field>
        <field name="report_type">qweb-pdf</field>
        <field name="report_name">perish_atp.availability</field>
        <field name="print_report_name">object._file_name()</field>
    </record>
</odoo>
