// What a source file costs before any database is asked: one without SQL, and one with much of it.
import path from 'node:path';
import { findSql } from '../server/src/sql/file';

const LINES = 5000;
const RUNS = 21;
const GRAMMARS = path.resolve('dist', 'grammars');

/** Ordinary code that has SQL's words, as most programs do. */
const WITHOUT_SQL = `import { select, update } from './store';
// Select the newest entry from the list, and update the set of marks.
export function pick(entries: Entry[], marks: Record<string, number>): string {
  delete marks[entries[0].name];
  const chosen = select(entries).join(', ');
  if (!chosen) throw new Error('Select an entry from the list');
  update(marks, { label: 'delete from history', create: true });
  return chosen;
}
`;

const WITH_SQL = `export function totals(customer: number): Row[] {
  const query = \`SELECT c.name, SUM(o.total) FROM customers c
    JOIN orders o ON o.customer_id = c.id WHERE c.id = \${customer}\`;
  return database.all(query + ' GROUP BY c.id');
}
${WITHOUT_SQL.repeat(5)}`;

export async function measureSourceFiles(): Promise<string> {
  const lines: string[] = [];
  for (const [name, part] of Object.entries({ 'no SQL': WITHOUT_SQL, 'a query every 50 lines': WITH_SQL })) {
    const text = part.repeat(Math.ceil(LINES / (part.split('\n').length - 1)));
    const times: number[] = [];
    let strings = 0;
    for (let run = 0; run < RUNS; run++) {
      const start = performance.now();
      strings = (await findSql(text, 'typescript', GRAMMARS)).length;
      times.push(performance.now() - start);
    }
    const [first] = times;
    const median = times.sort((a, b) => a - b)[RUNS >> 1];
    lines.push(
      `${LINES} lines of TypeScript, ${name}: ${strings} found in ${median.toFixed(1)} ms; the first time ${first.toFixed(1)} ms`,
    );
  }
  return lines.join('\n');
}
