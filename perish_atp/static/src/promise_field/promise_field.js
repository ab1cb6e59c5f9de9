import { Component } from "@odoo/owl";
import { _t } from "@web/core/l10n/translation";
import { registry } from "@web/core/registry";
import { user } from "@web/core/user";
import { useService } from "@web/core/utils/hooks";
import { formatPercentage } from "@web/views/fields/formatters";
import { standardFieldProps } from "@web/views/fields/standard_field_props";

const COLOURS = { quoted: "info", promised: "success", at_risk: "danger", unserved: "danger" };

/** An order line's sublot at a glance. A click opens its panel, also on an unsaved line. */
export class PromiseField extends Component {
    static template = "perish_atp.PromiseField";
    static props = standardFieldProps;

    setup() {
        this.action = useService("action");
    }

    get line() {
        return this.props.record.data;
    }

    get colour() {
        return COLOURS[this.line.perish_state];
    }

    get status() {
        const { selection } = this.props.record.fields.perish_state;
        return Object.fromEntries(selection)[this.line.perish_state];
    }

    get daysLeft() {
        const days = this.line.perish_days_left;
        return days === 1 ? _t("1 day left") : _t("%s days left", days);
    }

    get sublot() {
        const { perish_harvest_date, perish_lot_id, perish_band_factor } = this.line;
        const day = perish_harvest_date.toLocaleString({ day: "numeric", month: "short" });
        const unconfirmed = {
            confirm: _t("Draft for %s", day),
            make: _t("To make %s", day),
            buy: _t("To buy %s", day),
        };
        const confirmed = perish_lot_id ? _t("Harvest %s", day) : _t("Planned %s", day);
        const parts = [unconfirmed[this.line.perish_source] || confirmed];
        if (perish_band_factor < 1) {
            parts.push(_t("%s off", formatPercentage(1 - perish_band_factor, { digits: [3, 1] })));
        }
        return parts.join(" · ");
    }

    async openPanel() {
        const { record } = this.props;
        const order = record.model.root;
        const position = order.data.order_line.records.indexOf(record);
        if (!(await order.save())) {
            return;
        }
        await this.action.doActionButton({
            type: "object",
            name: "action_perish_open_panel",
            resModel: record.resModel,
            resId: record.resId || order.data.order_line.records[position].resId,
            context: user.context, // Unlike the ORM service, a button does not add it.
            onClose: () => order.load(),
        });
    }
}

registry.category("fields").add("perish_promise", {
    component: PromiseField,
    supportedTypes: ["selection"],
    fieldDependencies: [
        { name: "perish_harvest_date", type: "date", readonly: true },
        { name: "perish_pinned_date", type: "date", readonly: true },
        { name: "perish_days_left", type: "integer", readonly: true },
        { name: "perish_band_factor", type: "float", readonly: true },
        { name: "perish_lot_id", type: "many2one", relation: "stock.lot", readonly: true },
        { name: "perish_source", type: "selection", readonly: true },
        { name: "perish_cost_warning", type: "char", readonly: true },
    ],
});
