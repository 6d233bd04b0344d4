// Measures the built language server as an editor meets it: over the protocol, from another process.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { LspClient, until, type OpenFile } from '../test/support/lsp-client';

/** Times are in milliseconds. */
export interface EditorFigures {
  /** From opening a file with the given join, in a started server with no worker, until a hover has… */
  firstCounts: number;
  /** …every dependency with one left column too… */
  firstDependencies: number;
  /** …and the finished profile. */
  finished: number;
  cachedHoverP95: number;
  /** Cached hovers in another file while the given join is profiled. */
  busyHoverP95: number;
  busyHovers: number;
  /** From an edit in a 5,000-line file until the server has read the new text. */
  editMedian: number;
  editP95: number;
  /** From a keystroke until its completion is back, on 2,000 tables: after FROM, after JOIN and after an alias. */
  completionMedian: number;
  completionP95: number;
  /** Resident megabytes of the server and of its worker, over 2,000 edits and 200 profiles. Needs `ps`. */
  memory: { edits: number; server?: number; worker?: number }[];
}

const SMALL_DATABASE = `PRAGMA foreign_keys = OFF;
  CREATE TABLE customers (id INTEGER PRIMARY KEY, name, zip, city);
  CREATE TABLE orders (id INTEGER PRIMARY KEY, customer_id REFERENCES customers, total);
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
    INSERT INTO orders SELECT i, i % 500 + 1, i * i % 997 FROM n;
  INSERT INTO customers SELECT id, 'Company ' || id, id % 100, id % 100 % 30 FROM orders WHERE id <= 500`;
const FINISHED = /dependenc(?:y|ies) in all|Partial|Skipped/;

/** `sql` is one statement with a JOIN, on the SQLite file `database`. Run it from the project's folder. */
export async function measureEditor(database: string, sql: string): Promise<EditorFigures> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-bench-'));
  const small = path.join(folder, 'small.db');
  new Sqlite(small).exec(SMALL_DATABASE).close();
  const connections = { small: { path: small }, given: { path: path.resolve(database) } };
  const settings = { connections, defaultConnection: 'small', limits: { timeSeconds: 0 } };
  const withEditor = async <T>(work: (editor: LspClient) => Promise<T>): Promise<T> => {
    const editor = await LspClient.start({ folders: [folder], settings });
    try {
      return await work(editor);
    } finally {
      await editor.stop();
    }
  };
  const given = `-- jedi-sql connection given\n${sql}`;
  try {
    return {
      ...(await withEditor((editor) => measureFirstHover(editor, given))),
      ...(await withEditor((editor) => measureCachedHovers(editor, given))),
      ...(await withEditor(measureEdits)),
      ...(await measureCompletion()),
      memory: await withEditor(measureMemory),
    };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

async function measureFirstHover(
  editor: LspClient,
  sql: string,
): Promise<Pick<EditorFigures, 'firstCounts' | 'firstDependencies' | 'finished'>> {
  const start = performance.now();
  const file = editor.open('untitled:given', sql);
  const keyword = lastJoinIn(sql);
  // A hover that is asked for early waits for more to show, so later ones are sent without waiting for it.
  const answers: { text: string; at: number }[] = [];
  const asked = [];
  while (!answers.some(({ text }) => FINISHED.test(text) || text.includes('not profiled'))) {
    asked.push(file.hover(keyword).then((text) => answers.push({ text, at: performance.now() - start })));
    await sleep(25);
  }
  await Promise.all(asked);
  const failure = answers.find(({ text }) => /Skipped|not profiled/.test(text));
  if (failure) throw new Error(failure.text);
  const timeUntil = (pattern: RegExp): number =>
    answers.find(({ text }) => pattern.test(text) || FINISHED.test(text))!.at;
  return {
    firstCounts: timeUntil(/\d rows?\b/),
    firstDependencies: timeUntil(/Complete for left sides/),
    finished: timeUntil(FINISHED),
  };
}

async function measureCachedHovers(
  editor: LspClient,
  sql: string,
): Promise<Pick<EditorFigures, 'cachedHoverP95' | 'busyHoverP95' | 'busyHovers'>> {
  const file = editor.open('untitled:small', query(500));
  await file.hoverUntil('JOIN', FINISHED);
  const idle = [];
  while (idle.length < 500) idle.push(await timed(() => file.hover('JOIN')));

  const { uri, document } = editor.open('untitled:given', sql);
  const target = await editor.request('jediSql/joinAt', {
    uri,
    position: document.positionAt(sql.length - 1),
  });
  if (!target) throw new Error('the statement has no join');
  let isRunning = true;
  const profile = editor.request('jediSql/profile', { target }).finally(() => (isRunning = false));
  const busy = [];
  do {
    busy.push(await timed(() => file.hover('JOIN')));
    await sleep(5);
  } while (isRunning);
  await profile;
  return {
    cachedHoverP95: percentile(idle, 95),
    busyHoverP95: percentile(busy, 95),
    busyHovers: busy.length,
  };
}

async function measureEdits(editor: LspClient): Promise<Pick<EditorFigures, 'editMedian' | 'editP95'>> {
  const file = editor.open('untitled:long', Array.from({ length: 1000 }, (_, n) => query(n + 1)).join(''));
  await file.hoverUntil('JOIN', FINISHED);
  const times = [];
  while (times.length < 200) {
    times.push(await timed(() => type(editor, file)));
    await sleep(20);
  }
  return { editMedian: percentile(times, 50), editP95: percentile(times, 95) };
}

/** Every table refers to one hub, so that a join from it has the most to choose from. */
export async function measureCompletion(): Promise<
  Pick<EditorFigures, 'completionMedian' | 'completionP95'>
> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-bench-'));
  const fields = Array.from({ length: 12 }, (_, n) => `field_${n} TEXT`).join(', ');
  const tables = Array.from(
    { length: 2000 },
    (_, n) =>
      `CREATE TABLE table_${n} (id INTEGER PRIMARY KEY, hub_id REFERENCES table_0, up_id REFERENCES table_${n >> 1}, ${fields});`,
  );
  new Sqlite(path.join(folder, 'many.db')).exec(`BEGIN; ${tables.join('')} COMMIT`).close();
  const editor = await LspClient.start({ folders: [folder] });
  try {
    const file = editor.open(path.join(folder, 'q.sql'), 'SELECT 1 FROM table_0;');
    await until(
      () => file.completions('FROM $0'),
      ({ length }) => length > 0,
    );
    const times = [];
    while (times.length < 300) {
      const number = times.length;
      for (const text of [
        `SELECT ${number} FROM $0;`,
        `SELECT ${number} FROM table_9 a JOIN table_0 b ON b.id = a.hub_id JOIN $0;`,
        `SELECT ${number}, a.$0 FROM table_9 a;`,
      ]) {
        const complete = async (): Promise<void> => {
          file.replace(file.text, text.replace('$0', ''));
          if ((await file.completions(text)).length === 0) throw new Error(`nothing is offered for ${text}`);
        };
        times.push(await timed(complete));
        await sleep(10);
      }
    }
    return { completionMedian: percentile(times, 50), completionP95: percentile(times, 95) };
  } finally {
    await editor.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

async function measureMemory(editor: LspClient): Promise<EditorFigures['memory']> {
  const file = editor.open('untitled:long', query(1) + query(500).repeat(999));
  const samples = [];
  for (let profiles = 1; profiles <= 200; profiles++) {
    file.replace(`<= ${profiles}\n`, `<= ${profiles + 1}\n`);
    for (let edit = 1; edit < 10; edit++) await type(editor, file);
    await until(
      () => file.hover('JOIN'),
      (hover) => FINISHED.test(hover),
    );
    if (profiles % 25 !== 0) continue;
    const worker = Number([...editor.log.matchAll(/worker process (\d+)/g)].at(-1)?.[1]);
    samples.push({
      edits: 10 * profiles,
      server: megabytesOf(editor.process.pid),
      worker: megabytesOf(worker),
    });
  }
  return samples;
}

/** Five lines, with a join that differs for each number. */
function query(customers: number): string {
  return `SELECT c.name, SUM(o.total) AS spent\nFROM orders o\nJOIN customers c ON c.id = o.customer_id AND c.id <= ${customers}\nGROUP BY c.id\nORDER BY 2;\n`;
}

/** One keystroke in the first statement, and the requests with which VS Code follows it. */
async function type(editor: LspClient, file: OpenFile): Promise<void> {
  file.replace(' AS ', ' AS x');
  await Promise.all([file.inlayHints(100), editor.request('jediSql/fileStatus', { uri: file.uri })]);
}

function lastJoinIn(sql: string): string {
  const last = [...sql.matchAll(/\bJOIN\b/gi)].at(-1);
  if (!last) throw new Error('the statement has no JOIN');
  return `${sql.slice(0, last.index)}$0`;
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

function percentile(times: number[], percent: number): number {
  return times.toSorted((a, b) => a - b)[Math.ceil((times.length * percent) / 100) - 1];
}

function megabytesOf(pid: number | undefined): number | undefined {
  try {
    return Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' })) / 1024;
  } catch {
    return undefined;
  }
}
