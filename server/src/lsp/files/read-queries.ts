import { Worker } from 'node:worker_threads';
import type { Syntax } from '../../core/catalog';
import { messageOf, Refusal } from '../../core/errors';
import type { Statement } from '../../core/statement';
import { statementsIn, type SqlText } from '../../sql/file';
import { isWorthReading } from '../../sql/script';

export interface Reading {
  texts: SqlText[];
  syntax: Syntax;
}

/** Longer texts are read in a thread. */
export const LARGE_TEXT = 1_000_000;
/** A statement is parsed in one go, so a longer one would hold up every other message. */
export const LONGEST_STATEMENT = 250_000;
export const MOST_STATEMENTS = 20_000;

/** The statements that can have a hover or a diagnostic. Of one that is too long, the text is cut off. */
export function readQueries({ texts, syntax }: Reading): Statement[] {
  return statementsIn(texts, syntax)
    .filter(isWorthReading)
    .slice(0, MOST_STATEMENTS)
    .map((statement) => ({ ...statement, text: statement.text.slice(0, LONGEST_STATEMENT + 1) }));
}

export function readQueriesInThread(
  reading: Reading,
  readerPath: string,
  signal: AbortSignal,
): Promise<Statement[]> {
  signal.throwIfAborted();
  const thread = new Worker(readerPath, { workerData: reading });
  const stop = (): void => void thread.terminate();
  signal.addEventListener('abort', stop);
  return new Promise<Statement[]>((resolve, reject) => {
    thread.once('message', resolve);
    thread.once('error', (error) => reject(new Refusal(`this file cannot be read: ${messageOf(error)}`)));
    thread.once('exit', () => reject(signal.reason));
  }).finally(() => signal.removeEventListener('abort', stop));
}
