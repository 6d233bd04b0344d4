// Holds a worker inside one SQLite call, and tells from outside whether it is still in there.
import fs from 'node:fs';
import { expect } from 'vitest';

/** Reads `table` and then counts for minutes; finite, so that a failing test leaves nothing behind for good. */
export function slowQuery(table) {
  return `WITH RECURSIVE c(n) AS (SELECT count(*) FROM ${table} UNION ALL SELECT n + 1 FROM c WHERE n < 2000000000)
    SELECT max(n) AS n FROM c`;
}

export function eventually(observe) {
  return expect.poll(observe, { timeout: 60_000, interval: 25 });
}

/** In hundredths of a second: far more than a small catalog takes. */
const LONG_AT_WORK = 40;
const timeWhenFirstSeen = new Map();

/**
 * Whether another process has the file open, and has been computing ever since an earlier call saw that. Reading
 * takes no lock, so this asks Linux's /proc.
 */
export function isHeld(file) {
  const others = fs.readdirSync('/proc').filter((pid) => Number(pid) > 0 && Number(pid) !== process.pid);
  return others.some((pid) => {
    try {
      const handles = fs.readdirSync(`/proc/${pid}/fd`);
      if (!handles.some((handle) => fs.readlinkSync(`/proc/${pid}/fd/${handle}`) === file)) return false;
      const status = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
      const [state, time] = [status[0], Number(status[11])];
      if (!timeWhenFirstSeen.has(pid)) timeWhenFirstSeen.set(pid, time);
      return state === 'R' && time - timeWhenFirstSeen.get(pid) >= LONG_AT_WORK;
    } catch {
      // It has ended, or is another user's.
      return false;
    }
  });
}
