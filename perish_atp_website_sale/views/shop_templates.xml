<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <template id="product_page" inherit_id="website_sale.cta_wrapper" priority="3">
        <xpath expr="//div[@id='o_wsale_cta_wrapper']" position="before">
            <div class="o_perish_terms o_not_editable text-muted w-100" aria-live="polite">
                <div t-foreach="combination_info.get('perish_terms', [])" t-as="term" t-out="term"/>
            </div>
        </xpath>
    </template>

    <template id="product_tile" inherit_id="website_sale.products_item">
        <xpath expr="//t[@t-out='product_extra_information']" position="after">
            <t t-set="perish_term" t-value="get_product_prices and not product_price and get_product_prices(product).get('perish_term')"/>
            <div t-if="perish_term" class="o_perish_term o_not_editable text-muted small" t-out="perish_term"/>
        </xpath>
    </template>

    <template id="line_terms">
        <div class="text-muted">
            <t t-foreach="line | line.linked_line_ids.filtered('combo_item_id')" t-as="perish_goods">
                <t t-call="perish_atp.printed_terms"/>
            </t>
        </div>
    </template>

    <template id="cart_lines" inherit_id="website_sale.cart_lines">
        <xpath expr="//div[@name='o_wsale_cart_line_button_container']" position="before">
            <t t-if="line._get_lines_with_price().perish_subtype_id" t-call="perish_atp_website_sale.line_terms"/>
        </xpath>
    </template>

    <template id="cart_summary" inherit_id="website_sale.cart_summary_content">
        <xpath expr="//td[@name='website_sale_cart_summary_product_name']" position="inside">
            <t t-if="line._get_lines_with_price().perish_subtype_id" t-call="perish_atp_website_sale.line_terms"/>
        </xpath>
    </template>

    <template id="payment" inherit_id="website_sale.payment">
        <xpath expr="//div[@t-if='errors']" position="before">
            <div t-if="perish_notes" class="o_perish_notes alert alert-warning" role="alert">
                <strong>Your order has changed.</strong>
                <div t-foreach="perish_notes" t-as="note" t-out="note"/>
            </div>
        </xpath>
    </template>
</odoo>
