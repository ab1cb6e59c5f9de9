import { patch } from "@web/core/utils/patch";
import { WebsiteSale } from "@website_sale/interactions/website_sale";

patch(WebsiteSale.prototype, {
    /** The days left change with the variant, the unit and the quantity, as the price does. */
    _onChangeCombination(ev, parent, combination) {
        super._onChangeCombination(...arguments);
        const rows = (combination.perish_terms || []).map((term) =>
            Object.assign(document.createElement("div"), { textContent: term })
        );
        parent.querySelector(".o_perish_terms")?.replaceChildren(...rows);
    },
});
