export * from "./page.ts";
export * from "./report.ts";
export { MEASURED_RUN, readSavedRun, type SavedRun } from "./saved-run.ts";
