// Charts as markup, for a page written to a file and for one that is live. They need no DOM to
// draw, and no script or inline style to show: add CHART_CSS to the page once.

export * from "./critical-path.ts";
export * from "./heat-map.ts";
export * from "./line-chart.ts";
export * from "./markup.ts";
export { CHART_CSS, HEAT_COLOURS } from "./style.ts";
export * from "./units.ts";
