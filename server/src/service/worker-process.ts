import { fork, type ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { ConnectionSpec } from '../core/connection';
import { Refusal } from '../core/errors';
import { HOST_READS_SQLITE } from '../core/host';
import type { FromWorker, ToWorker } from './worker-messages';

/** A small young generation: V8's default takes about 25 MB more for a wide table, and is no faster. */
const V8_FLAGS = ['--max-semi-space-size=4'];
const KEPT_OUTPUT = 4000;

export interface WorkerExit {
  /** Completes "the worker process …". */
  reason: string;
  /** The end of what it wrote to standard error. */
  output: string;
}

/** One child process, from its start to its exit. */
export class WorkerProcess {
  readonly exited: Promise<WorkerExit>;
  private readonly child: ChildProcess;

  constructor(
    workerPath: string,
    dialect: ConnectionSpec['dialect'],
    onMessage: (message: FromWorker) => void,
  ) {
    const child = (this.child = fork(workerPath, [], {
      execPath: runtimeFor(workerPath, dialect),
      execArgv: V8_FLAGS,
      // The password travels in a message, where no process listing shows it.
      // On Windows, the SQLite addon sees only the variables that its process started with.
      env: { ...process.env, MYSQL_PWD: undefined, ELECTRON_RUN_AS_NODE: '1', SQLITE_USE_URI: '1' },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc', 'pipe'],
    }));
    let output = '';
    child.stderr?.setEncoding('utf8').on('data', (text) => (output = (output + text).slice(-KEPT_OUTPUT)));
    child.on('message', onMessage);
    this.exited = new Promise((resolve) => {
      child.on('error', (error) => resolve({ reason: `could not be started (${error.message})`, output }));
      child.on('exit', (code, signal) => {
        child.stdio.at(-1)?.destroy();
        const finish = (): void => resolve({ reason: reasonOfExit(code, signal, output), output });
        if (child.stderr && !child.stderr.closed) child.stderr.on('close', finish);
        else finish();
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** A message that cannot be delivered means that the process has gone, which `exited` reports. */
  send(message: ToWorker): void {
    if (this.child.connected) this.child.send(message, () => undefined);
  }

  /** Lets an idle worker close its connection and leave. */
  dismiss(): void {
    if (this.child.connected) this.child.disconnect();
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }
}

/** An older host borrows the Node of our optional dependency. */
function runtimeFor(workerPath: string, dialect: ConnectionSpec['dialect']): string {
  if (HOST_READS_SQLITE) return process.execPath;
  const borrowed = optionalNode(workerPath);
  if (borrowed) return borrowed;
  if (dialect === 'mysql') return process.execPath;
  throw new Refusal(
    `reading SQLite needs Node 22.14 or newer, and this is Node ${process.versions.node}; ` +
      'use a newer Node, or install jedi-sql with its optional dependencies and their install scripts',
  );
}

function optionalNode(workerPath: string): string | undefined {
  const name = process.platform === 'win32' ? 'node.exe' : 'node';
  const folders = createRequire(workerPath).resolve.paths('node') ?? [];
  return folders.map((folder) => path.join(folder, 'node', 'bin', name)).find((file) => fs.existsSync(file));
}

function reasonOfExit(code: number | null, signal: string | null, output: string): string {
  if (/out of memory/i.test(output)) return 'ran out of memory';
  const error = /^\w*Error\b.*/m.exec(output);
  if (error) return `failed (${error[0]})`;
  return signal ? `was ended by ${signal}` : `exited with code ${code}`;
}
