// Random DDL over a few names, so that statements often meet. Many are invalid: the database decides which count.
import * as fc from 'fast-check';

const oneOf = (...choices) => fc.constantFrom(...choices);
/** A template whose slots are arbitraries. */
const sql = (parts, ...slots) => fc.tuple(...slots).map((values) => String.raw({ raw: parts }, ...values));
const several = (item, most) =>
  fc.array(item, { minLength: 1, maxLength: most }).map((items) => items.join(', '));

const table = oneOf('p', 'q', 'p', 'q', 'p', 'q', 'r');
const column = oneOf('a', 'b', 'c', 'a', 'b', 'c', 'd', 'A');
const columns = oneOf('a', 'b', 'c', 'a', 'b', 'a, b', 'b, a', 'b, c', 'd');
const index = oneOf('a', 'b', 'c', 'a_2', 'b_2', 'i', 'j', 'f');
const notNull = oneOf('', '', 'NOT NULL');

export function sqliteHistories() {
  const type = oneOf('INTEGER', 'INT', 'TEXT', 'TEXT COLLATE NOCASE', 'VARCHAR(9)', '', 'REAL');
  const key = oneOf(
    '',
    '',
    '',
    '',
    'UNIQUE',
    'PRIMARY KEY',
    'PRIMARY KEY DESC',
    'REFERENCES p',
    'REFERENCES q (a)',
  );
  const definition = sql`${type} ${notNull} ${key}`;
  const parts = fc.oneof(
    columns,
    columns,
    oneOf('a COLLATE NOCASE', 'b COLLATE BINARY', 'lower(a)', 'a DESC'),
  );
  const constraint = fc.oneof(
    fc.constant(''),
    sql`, ${oneOf('PRIMARY KEY', 'UNIQUE', 'CONSTRAINT f UNIQUE')} (${parts})`,
    sql`, FOREIGN KEY (${columns}) REFERENCES ${table} (${columns})`,
  );
  const create = (name) =>
    sql`CREATE TABLE ${name} (a ${definition}, b ${definition}, c ${definition} ${constraint}) ${oneOf('', '', 'WITHOUT ROWID', 'STRICT')}`;
  return histories(create, [
    sql`DROP TABLE ${table}`,
    sql`ALTER TABLE ${table} RENAME TO ${table}`,
    sql`ALTER TABLE ${table} RENAME ${oneOf('', 'COLUMN')} ${column} TO ${column}`,
    sql`ALTER TABLE ${table} ADD ${column} ${definition} DEFAULT 1`,
    sql`ALTER TABLE ${table} DROP COLUMN ${column}`,
    sql`CREATE ${oneOf('', 'UNIQUE', 'UNIQUE')} INDEX IF NOT EXISTS ${index} ON ${table} (${parts}) ${oneOf('', '', 'WHERE a > 0')}`,
    sql`DROP INDEX ${index}`,
    sql`PRAGMA ${oneOf('legacy_alter_table', 'foreign_keys')} = ${oneOf('ON', 'OFF')}`,
  ]);
}

export function mysqlHistories() {
  const type = oneOf('INT', 'INT', 'INT', 'INT', 'VARCHAR(9) COLLATE utf8mb4_bin');
  const definition = sql`${type} ${notNull} ${oneOf('', '', '', '', '', 'UNIQUE', 'UNIQUE', 'PRIMARY KEY')}`;
  const parts = fc.oneof(columns, columns, columns, oneOf('a(3)', 'b(9)'));
  const constraint = fc.oneof(
    sql`${oneOf('PRIMARY KEY', 'UNIQUE', 'UNIQUE', 'KEY', 'UNIQUE i', 'KEY j', 'CONSTRAINT i UNIQUE', 'CONSTRAINT f UNIQUE KEY j')} (${parts})`,
    sql`${oneOf('', '', 'CONSTRAINT f')} FOREIGN KEY (${column}) REFERENCES ${oneOf('z (a)', 'z (a)', 'p (a)', 'q (b)')}`,
    sql`FOREIGN KEY ${oneOf('(a, b)', '(b, c)', '(b, a)')} REFERENCES z (a, b)`,
  );
  const position = fc.oneof(oneOf('', '', 'FIRST'), sql`AFTER ${column}`);
  const action = fc.oneof(
    sql`ADD ${constraint}`,
    sql`ADD ${constraint}`,
    sql`ADD ${column} ${definition} ${position}`,
    sql`DROP ${column}`,
    sql`DROP ${oneOf('INDEX', 'KEY', 'CONSTRAINT')} ${index}`,
    sql`DROP INDEX ${index}`,
    oneOf('DROP PRIMARY KEY', 'DROP FOREIGN KEY f', 'DROP FOREIGN KEY p_ibfk_1', 'DROP FOREIGN KEY q_ibfk_1'),
    sql`MODIFY ${column} ${definition} ${position}`,
    sql`CHANGE ${column} ${column} ${definition}`,
    sql`RENAME COLUMN ${column} TO ${column}`,
    sql`RENAME INDEX ${index} TO ${index}`,
  );
  const create = (name) =>
    sql`CREATE TABLE ${name} (a ${definition}, b ${definition}, c INT, ${several(constraint, 2)})`;
  return histories(create, [
    ...Array(10).fill(sql`ALTER TABLE ${table} ${action}`),
    ...Array(4).fill(sql`ALTER TABLE ${table} ${several(action, 3)}`),
    sql`CREATE UNIQUE INDEX ${index} ON ${table} (${parts})`,
    sql`DROP INDEX ${index} ON ${table}`,
    fc.oneof(
      sql`RENAME TABLE ${table} TO ${table}`,
      sql`CREATE TABLE ${table} LIKE ${table}`,
      sql`DROP TABLE ${table}`,
    ),
  ]);
}

function histories(create, changes) {
  const start = fc.tuple(...[...'pppqqq'].map((name) => create(fc.constant(name))));
  const later = fc.array(fc.oneof(create(table), ...changes), { minLength: 40, maxLength: 40 });
  return fc.tuple(start, later).map((parts) => parts.flat());
}
