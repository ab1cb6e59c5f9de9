import { registry } from "@web/core/registry";
import { goToCart } from "@website_sale/js/tours/tour_utils";

const HANG_TIMEOUT = 60000; // The most that Odoo allows for a step.

const steps = () => [
    { trigger: ".oe_price:contains(8.00)" },
    { trigger: ".o_perish_terms:contains(Guaranteed 12 days left)" },
    { trigger: "input[name=add_qty][data-max='20']", run: "edit 15 && press Tab" },
    { trigger: ".o_perish_terms:contains(From several harvests)" },
    { trigger: ".oe_price:contains(8.67)" },
    { trigger: "#add_to_cart", run: "click" },
    { trigger: ".toast:contains(comes from several harvests)" },
    goToCart({ quantity: 15 }),
    { trigger: ".o_cart_product:eq(1):contains(Guaranteed 19 days left)" },
    { trigger: ".o_cart_product:eq(0) .css_quantity:visible a:has(.oi-plus)", run: "click" },
    { trigger: ".o_cart_product:eq(1):contains(60.00)" },
];

registry.category("web_tour.tours").add("perish_shop", {
    steps: () => steps().map((step) => ({ ...step, timeout: HANG_TIMEOUT })),
});
