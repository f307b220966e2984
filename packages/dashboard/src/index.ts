export { startDashboard } from "./server/server.ts";
