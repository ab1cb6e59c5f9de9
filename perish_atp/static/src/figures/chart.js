import { Component, onWillStart, useEffect, useRef } from "@odoo/owl";
import { loadBundle } from "@web/core/assets";
import { getColor } from "@web/core/colors/colors";
import { formatFloat } from "@web/core/utils/numbers";

const TONES = {
    main: "#3b82c4",
    other: "#714b67",
    muted: "#b9bec6",
    good: "#2e9e6b",
    bad: "#d9534f",
};
const RIPENESS = ["#2e9e6b", "#86c166", "#d5d95b", "#f2bd4e", "#ec8a45", "#d9534f"];

const STYLES = {
    bar: { type: "bar", order: 2, maxBarThickness: 48 },
    line: { type: "line", order: 1, borderWidth: 2, pointRadius: 2 },
    dashed: { type: "line", order: 0, borderWidth: 1.5, pointRadius: 0, borderDash: [5, 4] },
    points: { type: "line", order: 0, showLine: false, pointRadius: 4 },
};

function colour(series, all) {
    if (series.tone === "each") {
        return getColor(all.indexOf(series), "light", all.length);
    }
    const ripening = all.filter(({ tone }) => tone === "ripeness");
    const place = ripening.indexOf(series) / Math.max(ripening.length - 1, 1);
    return TONES[series.tone] || RIPENESS[Math.round(place * (RIPENESS.length - 1))];
}

/** One chart, as `figures/base.py` describes it. */
export class FigureChart extends Component {
    static template = "perish_atp.FigureChart";
    static props = { figure: Object };

    setup() {
        this.canvas = useRef("canvas");
        onWillStart(() => loadBundle("web.chartjs_lib"));
        useEffect(
            () => {
                const chart = new Chart(this.canvas.el, this.config);
                return () => chart.destroy();
            },
            () => [JSON.stringify(this.props.figure)]
        );
    }

    get config() {
        const { labels, series, stacked, unit, y_min, y_max, floating } = this.props.figure;
        const datasets = series.map((one, index) => ({
            ...STYLES[one.style],
            label: one.name,
            data: [...one.values],
            borderColor: colour(one, series),
            backgroundColor: colour(one, series),
            stack: stacked && one.style === "bar" ? "bars" : `series ${index}`,
            clip: 6,
        }));
        const number = (value) => formatFloat(value, { trailingZeros: false });
        const label = ({ dataset, raw }) => `${dataset.label}: ${number(raw)} ${unit}`;
        return {
            type: "bar",
            data: { labels: [...labels], datasets },
            options: {
                animation: false,
                maintainAspectRatio: false,
                interaction: { mode: "index", intersect: false },
                scales: {
                    x: { stacked, grid: { display: false }, ticks: { maxRotation: 0 } },
                    y: {
                        stacked,
                        beginAtZero: !floating,
                        min: y_min,
                        max: y_max,
                        ticks: { callback: number },
                        title: { display: Boolean(unit), text: unit },
                    },
                },
                plugins: {
                    legend: {
                        display: series.length > 1 || Boolean(stacked),
                        position: "bottom",
                        labels: { boxWidth: 12, sort: (a, b) => a.datasetIndex - b.datasetIndex },
                    },
                    tooltip: { filter: ({ raw }) => raw !== null, callbacks: { label } },
                },
            },
        };
    }
}
