<?xml version="1.0" encoding="UTF-8"?>
<templates xml:space="preserve">
    <t t-name="perish_atp.CatalogOffer">
        <div t-if="offer" class="o_perish_catalog_offer small mt-1">
            <div t-if="offer.subtype" class="fst-italic" t-esc="offer.subtype"/>
            <div t-foreach="offer.steps" t-as="step" t-key="step_index">
                <span t-att-class="{'fw-bold text-success': step_last}" t-esc="upTo(step)"/>
                <span class="text-muted"> · <t t-esc="terms(step)"/></span>
            </div>
            <div t-if="offer.harvests > 1" t-esc="total"/>
            <div t-if="offer.canAdd" class="text-muted">
                <t t-if="offer.steps.length">More may be made or bought in time.</t>
                <t t-else="">None is free, but it may be made or bought in time.</t>
            </div>
            <div t-elif="!offer.steps.length" class="fw-bold text-danger">None can be promised for this order.</div>
            <div t-if="offer.others.length" class="text-muted" t-esc="others"/>
        </div>
    </t>
</templates>
