// MySQL narrows the table in one ALTER TABLE, which either happens as a whole or not at all.
import type { ColumnInfo, Syntax, TableInfo } from '../core/catalog';
import { sumOf } from '../core/collections';
import { namesAt } from '../core/tables';
import type { DataAccess } from '../profile/data';
import { nameAsWritten, sameName } from '../sql/names';
import { tokenize } from '../sql/tokens';
import { changedKeyConstraint, mentions, removedNames, type Alteration } from './alteration';
import type { Decomposition } from './decomposition';

/** A column's part in a constraint or an index, or its being generated. */
interface Usage {
  kind: 'foreign' | 'unique' | 'prefix' | 'generated';
  /** The name of the constraint or index, or the expression that generates the column. */
  name: string;
  column: string;
}

/** InnoDB's limit on an index, in characters of four bytes. */
const LONGEST_KEY = 768;

export async function mysqlAlteration(table: TableInfo, data: DataAccess): Promise<Alteration> {
  const { catalog } = data;
  const usages = await usagesOf(table, data);

  const views = catalog.tables
    .flatMap(({ name, definition }) =>
      definition ? [{ name, tokens: tokenize(definition, catalog.syntax).tokens }] : [],
    )
    .filter(({ tokens }) => mentions(tokens, table.name));
  const hasHiddenViews = catalog.tables.some(({ kind, definition }) => kind === 'view' && !definition);

  return {
    takenNames: new Set(catalog.tables.map(({ name }) => name.toLowerCase())),
    cautions: [
      'Back up first, and run it with a client that stops at the first error: MySQL cannot roll it back.',
      'Defaults, checks, indexes and ON DELETE actions of the columns that move are not carried over.',
      'Triggers and routines that use those columns have to be changed.',
      ...(hasHiddenViews ? ['So do views: this account may not read the definitions of some.'] : []),
    ],
    unfitAsKey: (columns) =>
      sumOf(columns, (column) => keyLength(table.columns[column])) > LONGEST_KEY
        ? `${namesAt(table, columns).join(', ')} is too long to be a key`
        : undefined,
    pinned: (column) => {
      const { name } = table.columns[column];
      const view = views.find(({ tokens }) => mentions(tokens, name));
      return view ? `the view ${view.name} may use it` : pinnedWithin(name, usages, catalog.syntax);
    },
    statements: (decomposition, newTables, foreignKeys) => [
      `USE ${nameAsWritten(table.schema, 'mysql')};`,
      ...newTables,
      alterTable(decomposition, usages, foreignKeys),
    ],
  };
}

function pinnedWithin(column: string, usages: readonly Usage[], syntax: Syntax): string | undefined {
  const own = usages.filter((usage) => sameName(usage.column, column));
  if (own.some(({ kind }) => kind === 'generated')) return 'it is generated';
  const namesOf = (kind: Usage['kind']): string[] =>
    usages.filter((usage) => usage.kind === kind).map(({ name }) => name);
  if (namesOf('generated').some((sql) => mentions(tokenize(sql, syntax).tokens, column))) {
    return 'a generated column uses it';
  }
  const prefixed = namesOf('prefix');
  const isInPrefixedIndex = own.some(({ kind, name }) => kind !== 'foreign' && prefixed.includes(name));
  return isInPrefixedIndex ? 'a unique index uses it' : undefined;
}

async function usagesOf(table: TableInfo, { database, budget }: DataAccess): Promise<Usage[]> {
  const where = `WHERE TABLE_SCHEMA = ${literal(table.schema)} AND TABLE_NAME = ${literal(table.name)}`;
  const queries = [
    `SELECT 'foreign', CONSTRAINT_NAME, COLUMN_NAME FROM information_schema.KEY_COLUMN_USAGE ${where}
     AND REFERENCED_TABLE_NAME IS NOT NULL`,
    `SELECT IF(SUB_PART IS NULL AND COLUMN_NAME IS NOT NULL, 'unique', 'prefix'), INDEX_NAME, COALESCE(COLUMN_NAME, '')
     FROM information_schema.STATISTICS ${where} AND NON_UNIQUE = 0`,
    `SELECT 'generated', GENERATION_EXPRESSION, COLUMN_NAME FROM information_schema.COLUMNS ${where}
     AND GENERATION_EXPRESSION <> ''`,
  ];
  const usages: Usage[] = [];
  for (const sql of queries) {
    const { rows } = await database.query(sql, Infinity, budget);
    usages.push(...rows.map(([kind, name, column]) => ({ kind, name, column }) as Usage));
  }
  return usages;
}

/** Hex means the same under every sql_mode. */
function literal(text: string): string {
  return `_utf8mb4 X'${Buffer.from(text).toString('hex')}'`;
}

function keyLength({ type }: ColumnInfo): number {
  if (/^(\w*text|\w*blob|json|geom|point|linestring|polygon|multi)/i.test(type)) return Infinity;
  return Number(/^(?:var)?(?:char|binary)\((\d+)\)/i.exec(type)?.[1] ?? 8);
}

function alterTable(decomposition: Decomposition, usages: Usage[], foreignKeys: string[]): string {
  const { table, changedKeys } = decomposition;
  const removed = removedNames(decomposition);
  const affected = (kind: Usage['kind']): string[] => {
    const using = usages.filter(
      (usage) => usage.kind === kind && removed.some((name) => sameName(name, usage.column)),
    );
    return [...new Set(using.map(({ name }) => name))];
  };
  const written = (name: string): string => nameAsWritten(name, 'mysql');
  const changes = [
    ...affected('foreign').map((name) => `DROP FOREIGN KEY ${written(name)}`),
    ...affected('unique').map((name) =>
      name === 'PRIMARY' ? 'DROP PRIMARY KEY' : `DROP INDEX ${written(name)}`,
    ),
    ...removed.map((name) => `DROP COLUMN ${written(name)}`),
    ...changedKeys.map((key) => `ADD ${changedKeyConstraint(table, key, 'mysql')}`),
    ...foreignKeys.map((constraint) => `ADD ${constraint}`),
  ];
  return `ALTER TABLE ${written(table.name)}\n${changes.map((change) => `  ${change}`).join(',\n')};`;
}
