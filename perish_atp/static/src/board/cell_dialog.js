import { Component } from "@odoo/owl";
import { Dialog } from "@web/core/dialog/dialog";
import { _t } from "@web/core/l10n/translation";
import { useService } from "@web/core/utils/hooks";
import { formatDay, formatQuantity, formatShare } from "./formats";

const BADGES = {
    quoted: { label: _t("Held"), colour: "info" },
    promised: { label: _t("Promised"), colour: "success" },
    at_risk: { label: _t("At risk"), colour: "danger" },
};

/** The sublots behind one cell of the board, each with its lots and promises. */
export class CellDialog extends Component {
    static template = "perish_atp.CellDialog";
    static components = { Dialog };
    static props = {
        title: String,
        sublots: Array,
        unit: String,
        decimals: Number,
        close: Function,
    };

    badges = BADGES;
    formatDay = formatDay;
    formatShare = formatShare;

    setup() {
        this.action = useService("action");
    }

    get freeHeading() {
        return _t("Free (%s)", this.props.unit);
    }

    leaves(promise) {
        return _t("Leaves %s", formatDay(promise.ships));
    }

    margin(sublot) {
        return _t("Less a safety margin of %s", this.quantity(sublot.margin));
    }

    quantity(value) {
        return formatQuantity(value, this.props.decimals);
    }

    open(model, id) {
        return this.action.doAction({
            type: "ir.actions.act_window",
            res_model: model,
            res_id: id,
            views: [[false, "form"]],
        });
    }
}
