import { Component } from "@odoo/owl";
import { ProductCatalogSaleOrderLine } from "@sale_stock/product_catalog/sale_order_line/sale_order_line";
import { _t } from "@web/core/l10n/translation";
import { registry } from "@web/core/registry";
import { formatFloat, formatMonetary } from "@web/views/fields/formatters";
import { standardWidgetProps } from "@web/views/widgets/standard_widget_props";

// Odoo hands all of a card's data to this component.
ProductCatalogSaleOrderLine.props.perishOffer = { type: Object, optional: true };

/** On a card of a sales order's Catalog: what a line can be promised. */
export class CatalogOffer extends Component {
    static template = "perish_atp.CatalogOffer";
    static props = standardWidgetProps;

    get offer() {
        return this.props.record.productCatalogData?.perishOffer;
    }

    amount(quantity) {
        return `${formatFloat(quantity, { digits: [false, 6], trailingZeros: false })} ${this.offer.unit}`;
    }

    upTo(step) {
        return _t("Up to %s", this.amount(step.quantity));
    }

    terms(step) {
        const { currencyId, digits } = this.env;
        const days = step.daysLeft === 1 ? _t("1 day left") : _t("%s days left", step.daysLeft);
        const prices = step.prices.map((price) => formatMonetary(price, { currencyId, digits }));
        return [days, prices.join(" – ")].filter(Boolean).join(" · ");
    }

    get total() {
        return _t("%(quantity)s in all, from %(count)s harvests", {
            quantity: this.amount(this.offer.total),
            count: this.offer.harvests,
        });
    }

    get others() {
        const subtypes = this.offer.others.map(({ name, total }) => `${name} (${this.amount(total)})`);
        return _t("Other subtypes: %s", subtypes.join(", "));
    }
}

registry.category("view_widgets").add("perish_catalog_offer", { component: CatalogOffer });
