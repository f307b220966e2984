// Breaks a silence by saying what the command is doing. It has a thread of its own, because planning or timing a
// large machine keeps the main one busy. It is bundled as dist/heartbeat.js.
import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { workerData } from "node:worker_threads";
import { type HeartbeatOrders, overLastLine, StatusBoard } from "./status-board.ts";

const POLL_MS = 250;
const TERMINAL_SILENCE_MS = 1000;
const PIPE_SILENCE_MS = 8000;
const INFO_LEVEL = 30;

const { memory, startedMs, style, columns } = workerData as HeartbeatOrders;
const board = new StatusBoard(memory, startedMs);

let hasSaidOnce = false;

function beat(): void {
  const { text, isHeld, isOnce, silentMs, elapsedMs } = board;
  if (text === "" || isHeld || silentMs < (style === "terminal" ? TERMINAL_SILENCE_MS : PIPE_SILENCE_MS)) return;
  // On a terminal, somebody may be typing what is waited for.
  if (isOnce && (hasSaidOnce || (style === "terminal" && isatty(0)))) return;
  hasSaidOnce ||= isOnce && style !== "terminal";
  const line = `${text} · ${Math.round(elapsedMs / 1000)} s so far`;
  board.noteSpoke();
  if (style === "terminal") {
    board.swapDrawn(true);
    writeSync(2, overLastLine(line, columns));
  } else
    writeSync(2, `${style === "log" ? JSON.stringify({ level: INFO_LEVEL, time: Date.now(), msg: line }) : line}\n`);
}

setInterval(() => {
  try {
    beat();
  } catch {
    // Nobody is reading stderr.
  }
}, POLL_MS);
