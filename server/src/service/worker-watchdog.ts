// A worker inside a SQLite call or a long search never returns to its event loop, and so never hears that
// its parent has gone. Something outside that loop has to end it.
import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import type { ConnectionSpec } from '../core/connection';
import { LIFELINE_DESCRIPTOR } from './worker-messages';

/** Time for an event loop that is free to end its query on the server first. */
export const GRACE_MILLISECONDS = 2000;

export function dieWithParent(parent: number, dialect: ConnectionSpec['dialect']): void {
  // On Windows, Node puts its children in a job object, which the system ends with the parent.
  if (process.platform === 'win32') return;
  if (process.platform === 'linux' && dialect !== 'mysql') holdLifeline();
  else watchFromThread(parent);
}

/** Unlike process.exit, this does not wait for a thread that is blocked. */
export function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

/**
 * Costs no memory. A write that is too large for the pipe blocks in Node's thread pool until the parent's
 * end closes, and then raises SIGPIPE. A dropped socket would raise it too, which rules out MySQL.
 */
function holdLifeline(): void {
  // Node ignores SIGPIPE, until removing the last listener restores the default, which is to terminate.
  process.on('SIGPIPE', die).off('SIGPIPE', die);
  const filler = Buffer.alloc(2 ** 20);
  const fill = (): void => fs.write(LIFELINE_DESCRIPTOR, filler, (error) => error ?? fill());
  fill();
}

/** Costs about 17 MB. */
function watchFromThread(parent: number): void {
  const script = `setInterval(() => {
    if (process.ppid !== ${parent}) setTimeout(() => process.kill(process.pid, 'SIGKILL'), ${GRACE_MILLISECONDS});
  }, 500);`;
  new Worker(script, { eval: true, execArgv: [] }).unref();
}
