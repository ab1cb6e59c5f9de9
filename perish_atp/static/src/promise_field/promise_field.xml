<?xml version="1.0" encoding="utf-8"?>
<templates>
    <t t-name="perish_atp.PromiseField">
        <button t-if="colour" type="button" class="o_perish_promise btn btn-link p-0 text-start text-wrap fw-normal"
                title="See the sublots that could serve this line" t-on-click.stop="openPanel">
            <span t-attf-class="badge rounded-pill me-1 text-bg-{{colour}}" t-esc="status"/>
            <t t-if="line.perish_harvest_date">
                <span class="d-inline-block fw-bold" t-esc="daysLeft"/>
                <i t-if="line.perish_pinned_date" class="fa fa-thumb-tack ms-1" role="img" aria-label="Pinned"/>
                <span class="d-block small text-muted" t-esc="sublot"/>
            </t>
            <span t-if="colour === 'danger'" class="d-inline-block">What would work?</span>
            <span t-if="line.perish_cost_warning" class="o_perish_below_cost d-block small text-warning">
                <i class="fa fa-exclamation-triangle me-1" aria-hidden="true"/><t t-esc="line.perish_cost_warning"/>
            </span>
        </button>
    </t>
</templates>
