<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <template id="purchase_document" inherit_id="purchase.report_purchaseorder_document">
        <td id="product" position="inside">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="line"/></t>
        </td>
    </template>

    <template id="purchase_request_document" inherit_id="purchase.report_purchasequotation_document">
        <td id="product" position="inside">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="order_line"/></t>
        </td>
    </template>

    <template id="purchase_portal" inherit_id="purchase.purchase_order_portal_content">
        <td id="product_name" position="inside">
            <div t-if="line.perish_is_perishable" class="ms-3">
                <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="line"/></t>
            </div>
        </td>
    </template>
</odoo>
