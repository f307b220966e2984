export * from "./chip-figures.ts";
export * from "./colours.ts";
export * from "./critical-path.ts";
export * from "./heat-map.ts";
export * from "./line-chart.ts";
export * from "./markup.ts";
export * from "./own-blocks.ts";
export * from "./style.ts";
