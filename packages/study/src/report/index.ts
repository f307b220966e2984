export * from "./page.ts";
export * from "./report.ts";
export { readSavedRun, type SavedRun } from "./saved-run.ts";
