import { Component, useState } from "@odoo/owl";
import { deserializeDate } from "@web/core/l10n/dates";
import { _t } from "@web/core/l10n/translation";
import { Pager } from "@web/core/pager/pager";
import { registry } from "@web/core/registry";
import { useDebounced } from "@web/core/utils/timing";
import { useRecordObserver } from "@web/model/relational_model/utils";
import { formatMonetary } from "@web/views/fields/formatters";
import { standardWidgetProps } from "@web/views/widgets/standard_widget_props";
import { formatDay, formatQuantity } from "../board/formats";
import { PlanCell } from "./plan_cell";

const TYPING_PAUSE_MS = 250;
const MAX_STICKY_WORKCENTERS = 4;
const UNDER_WAY = ["queued", "solving"];
const KINDS = {
    make: _t("To make"),
    buy: _t("To buy"),
    subcontract: _t("To buy"),
    transfer: _t("To move here"),
};
// In the order in which they are shown.
const SERIES = [
    { name: "on_order", label: _t("Already on order") },
    { name: "arriving", label: _t("Planned arrivals") },
    { name: "demand", label: _t("Demand") },
    { name: "used", label: _t("Used as a component") },
    { name: "sent", label: _t("Sent to other warehouses") },
    { name: "short", label: _t("Not covered"), style: "text-danger fw-bolder" },
    { name: "waste", label: _t("Expected waste"), style: "text-warning" },
    { name: "stock", label: _t("Expected stock") },
];

/** A production run's proposal: products by day, and the work centres' load below them. */
export class PlanGrid extends Component {
    static template = "perish_atp.PlanGrid";
    static components = { Pager, PlanCell };
    static props = standardWidgetProps;

    formatDay = formatDay;

    setup() {
        this.state = useState({ grid: false, search: "" });
        this.offset = 0;
        this.search = useDebounced(() => this.turnTo(0), TYPING_PAUSE_MS);
        useRecordObserver((record) => {
            // While the run is planned again, its last proposal stays on the screen.
            if (!UNDER_WAY.includes(record.data.state) || record.resId !== this.shownId) {
                return this.inTurn(() => this.load(record));
            }
        });
    }

    get grid() {
        return this.state.grid;
    }

    get run() {
        return this.props.record.data;
    }

    get isSolving() {
        return UNDER_WAY.includes(this.run.state);
    }

    get isEditable() {
        return this.grid.editable && !this.isSolving;
    }

    get hasStickyLoad() {
        return this.grid.load.length <= MAX_STICKY_WORKCENTERS;
    }

    get profit() {
        return formatMonetary(this.run.profit, { currencyId: this.run.currency_id.id });
    }

    get leftOutNote() {
        const products = this.grid.left_out.join(", ");
        return _t("Ordered by their replenishment policies, and not by this plan: %s", products);
    }

    /** The form's buttons wait in the same queue, so Apply cannot overtake a typed quantity. */
    inTurn(task) {
        return this.props.record.model.mutex.exec(task);
    }

    call(method, args, record = this.props.record) {
        return record.model.orm.call(record.resModel, method, [record.resId, ...args]);
    }

    async load(record = this.props.record) {
        const grid = await this.call("read_grid", [this.state.search, this.offset], record);
        this.shownId = record.resId;
        this.state.grid = grid;
    }

    async turnTo(offset) {
        this.offset = offset;
        if (!this.isSolving) {
            await this.inTurn(() => this.load());
        }
    }

    onSearch(event) {
        this.state.search = event.target.value;
        this.search();
    }

    /** `quantity` is false to release the pin. */
    async pin(row, day, quantity) {
        const { record } = this.props;
        const isOutdated = await this.inTurn(async () => {
            const outdated = await this.call("pin_cell", [row.node, day, quantity]);
            await this.load();
            return outdated;
        });
        if (isOutdated !== record.data.pins_changed && (await record.save())) {
            await record.load(); // Apply and Plan Again change places.
        }
    }

    readCell(row, day) {
        return this.call("read_cell", [row.node, day]);
    }

    kind(row) {
        return KINDS[row.kind] || _t("No orders");
    }

    series(row) {
        return SERIES.filter(({ name }) => row.series[name]);
    }

    opening(row) {
        return _t("(starts at %s)", this.rough(row.opening));
    }

    weekendClass(day) {
        return deserializeDate(day).weekday > 5 ? "o_perish_weekend" : "";
    }

    /** Expected figures need no more than three digits. */
    rough(value) {
        const decimals = value >= 100 ? 0 : value >= 10 ? 1 : 2;
        return formatQuantity(value, Math.min(decimals, this.grid.decimals));
    }

    /** One day of a work centre. */
    usage(workcenter, index) {
        const [others, planned, working] = ["others", "planned", "working"].map(
            (name) => workcenter[name][index]
        );
        const hours = (value) => formatQuantity(value, 1);
        const figures = { planned: hours(planned), others: hours(others), working: hours(working) };
        const title = _t(
            "This plan: %(planned)s h. Other orders or time gone by: %(others)s h. Working time: %(working)s h.",
            figures
        );
        return {
            text: working || planned ? `${hours(others + planned)} / ${hours(working)}` : _t("Closed"),
            percent: (100 * (others + planned)) / (Math.max(working, others + planned) || 1),
            title: workcenter.over[index] ? `${_t("Overloaded.")} ${title}` : title,
        };
    }
}

registry.category("view_widgets").add("perish_plan_grid", { component: PlanGrid });
