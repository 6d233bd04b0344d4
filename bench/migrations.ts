// How long a long history of migrations takes to become a catalog.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Dialect } from '../server/src/core/catalog';
import { openDatabase } from '../server/src/db/open';
import { printTable } from './tables';

const MIGRATIONS = 500;

/** The first run includes loading and compiling the code, as it does in a new worker. */
export async function measureMigrations(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const dialect of ['sqlite', 'mysql'] as const) {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-bench-'));
    try {
      for (let step = 0; step < MIGRATIONS; step++) {
        const text = `-- +goose Up\n${migrationOf(step, dialect)}\n-- +goose Down\nSELECT 1;\n`;
        fs.writeFileSync(path.join(folder, `${step + 1}_change.sql`), text);
      }
      const [began, usage] = [performance.now(), process.cpuUsage()];
      const database = await openDatabase({ dialect: 'ddl', paths: [folder] });
      const { tables } = await database.catalog();
      const [replayed, { user, system }] = [performance.now(), process.cpuUsage(usage)];
      await database.version();
      const times = [replayed - began, (user + system) / 1000, performance.now() - replayed].map(Math.round);
      rows.push([dialect, tables.filter((table) => !table.problem).length, ...times]);
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }
  printTable(
    `${MIGRATIONS} migrations`,
    ['Dialect', 'Tables and views', 'Replay, ms', 'Its CPU time, ms', 'Check for changes, ms'],
    rows,
  );
}

/** Every five make a table and change it in the usual ways. */
function migrationOf(step: number, dialect: Dialect): string {
  const number = Math.floor(step / 5);
  const table = `t${number}`;
  const key = dialect === 'mysql' ? 'BIGINT AUTO_INCREMENT PRIMARY KEY' : 'INTEGER PRIMARY KEY AUTOINCREMENT';
  const columns = Array.from({ length: 12 }, (_, column) => `c${column} VARCHAR(40) NOT NULL DEFAULT ''`);
  const body = `(id ${key}, parent_id BIGINT, ${columns.join(', ')},
    FOREIGN KEY (parent_id) REFERENCES t${Math.max(number - 1, 0)} (id))`;
  return [
    `CREATE TABLE ${table} ${body}; CREATE INDEX ${table}_parent ON ${table} (parent_id);`,
    `CREATE TABLE new_${table} ${body}; INSERT INTO new_${table} SELECT * FROM ${table};
     DROP TABLE ${table}; ALTER TABLE new_${table} RENAME TO ${table};`,
    `ALTER TABLE ${table} ADD COLUMN note TEXT; CREATE UNIQUE INDEX ${table}_code ON ${table} (c0, c1);`,
    `ALTER TABLE ${table} RENAME COLUMN c2 TO title; ALTER TABLE ${table} DROP COLUMN c3;`,
    `CREATE VIEW v${number} AS SELECT a.id, b.title FROM ${table} a JOIN ${table} b ON b.id = a.parent_id;`,
  ][step % 5];
}
