/** Viridis, which stays in order for every kind of colour vision and in grey print. */
const HEAT = "440154 482173 433e85 38588c 2d708e 25858e 1e9b8a 2ab07f 52c569 86d549 c2df23 fde725".split(" ");
/** From Okabe and Ito's colour-blind-safe set. Marker shapes and dashes also tell series apart. */
const SERIES = ["var(--chart-blue)", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "var(--chart-text)", "#56b4e9"];

export const HEAT_COLOURS = HEAT.map((colour) => `#${colour}`);
export const HEAT_LEVELS = HEAT.length;
export const SERIES_COLOURS = SERIES.length;

/** Light, then dark. The two clocks keep their colours wherever they appear. */
const THEME: Readonly<Record<string, readonly [string, string]>> = {
  "--chart-text": ["#1c2128", "#e6edf3"],
  "--chart-muted": ["#59636e", "#9ba6b2"],
  "--chart-grid": ["#dde1e6", "#333b45"],
  "--chart-paper": ["#ffffff", "#161b22"],
  "--chart-blue": ["#0072b2", "#4a9fe0"],
  "--chip": ["#0072b2", "#56b4e9"],
  "--wall": ["#8a4f9e", "#c9a0dc"],
};
const [LIGHT, DARK] = [0, 1].map((i) =>
  Object.entries(THEME)
    .map(([name, colours]) => `${name}:${colours[i]}`)
    .join(";"),
);

/** For what is drawn inside an SVG. */
const MARK_CSS = `
.chart text{fill:var(--chart-muted);font-size:12px}
.chart text.label{fill:var(--chart-text)}
.chart .grid{stroke:var(--chart-grid)}
.chart .map text{font-size:10px}
.chart .cells{stroke:var(--chart-paper);stroke-width:.3}
.chart .cells.spaced{stroke-width:1}
.chart .chip-edge{fill:none;stroke:#e8308a;stroke-width:3;pointer-events:none}
.chart .critical{fill:#fff;stroke:#000;stroke-width:.8;pointer-events:none}
.heat-none{fill:var(--chart-grid)}
${HEAT.map((colour, level) => `.heat-${level}{fill:#${colour}}`).join("")}
.chart .line{fill:none;stroke:currentColor;stroke-width:2;vector-effect:non-scaling-stroke;stroke-linejoin:round}
.chart .dash-1{stroke-dasharray:7 4}.chart .dash-2{stroke-dasharray:2 4}
.chart .marker{fill:currentColor;stroke:var(--chart-paper)}
.chart .marker[data-design]{stroke-width:.5}
.chart .beaten,.chart .stairs{fill:none;stroke:var(--chart-muted);vector-effect:non-scaling-stroke}
.chart .beaten{stroke-width:3.5;stroke-linecap:round;opacity:.35}
.chart .budget{stroke:var(--chart-text);stroke-dasharray:5 4}
.chart .chosen{fill:none;stroke:var(--chart-text);stroke-width:2;pointer-events:none}
${SERIES.map((colour, i) => `.series-${i}{color:${colour}}`).join("")}
.chart .part{stroke:var(--chart-paper);stroke-width:.5}`;

/** For a chart in a file of its own. Drawing programs know no variables. */
export const SAVED_CSS =
  `${MARK_CSS}.chart{font-family:Helvetica,Arial,sans-serif}.chart text.title{fill:var(--chart-text);font-size:15px;font-weight:bold}`.replace(
    /var\((.*?)\)/g,
    (_, name: string) => THEME[name][0],
  );

/** Follows the system's theme, unless the root element has data-theme="light" or "dark". */
export const CHART_CSS = `
:root{${LIGHT}}
@media (prefers-color-scheme:dark){:root:not([data-theme=light]){${DARK}}}
:root[data-theme=dark]{${DARK}}
.chart{margin:0;min-width:0;color:var(--chart-text);font-size:13px;font-variant-numeric:tabular-nums}
.chart figcaption{display:flex;align-items:baseline;justify-content:space-between;gap:12px;font-weight:600;font-size:14px;margin-bottom:6px}
.chart .save{color:var(--chart-muted);font-size:12px;font-weight:400;white-space:nowrap}
@media print{.chart .save{display:none}}
.chart svg{display:block;overflow:visible}
.chart .axis-name{color:var(--chart-muted);font-size:12px}
.chart p.axis-name{margin:8px 0 0}
.chart .axis-name.x{text-align:center}
.chart .legend{display:flex;flex-wrap:wrap;gap:2px 16px;list-style:none;margin:8px 0 0;padding:0}
.chart .key{display:inline-block;vertical-align:-1px;margin-right:6px}
.heat-map .arrays{display:flex;flex-wrap:wrap;gap:12px}
.heat-map .arrays>svg{flex:1 1 260px;min-width:0;max-width:var(--heat-map-width,460px)}
.heat-map .scale{display:flex;flex-wrap:wrap;align-items:center;gap:2px 8px;margin-top:8px}
.line-chart .plot{padding:16px 22px 24px 64px}
.line-chart .marker[data-design]:hover{stroke:var(--chart-text);stroke-width:2}
.path-chart .bar{display:flex;gap:12px;margin-top:8px;overflow-wrap:anywhere}
.path-chart .bar>:last-child{white-space:nowrap;font-weight:600}
.path-chart table{border-collapse:collapse;width:100%;margin-top:8px}
.path-chart th,.path-chart td{padding:3px 0 3px 12px;text-align:right;white-space:nowrap;border-bottom:1px solid var(--chart-grid)}
.path-chart tr>:first-child{padding-left:0;text-align:left;white-space:normal}
.times-key{display:flex;flex-wrap:wrap;gap:0 14px;margin:8px 0 0;color:var(--chart-muted);font-size:12px}
.times-key b{color:var(--chart-text);font-weight:600}${MARK_CSS}
`;
