import type { ColumnInfo, TableInfo, TypeFamily } from '../../core/catalog';
import { groupBy } from '../../core/collections';
import { isLocalRefusal } from '../../core/errors';
import { quoteName, quoteTable } from '../../core/quote';
import { hasColumns } from '../../core/tables';
import { withoutRollupCalls } from './rollup';
import type { Session } from './session';

export interface SchemaContents {
  tables: TableInfo[];
  storedFunctions: string[];
}

/** The first pattern that a type's name matches gives its family. */
const FAMILIES: [RegExp, TypeFamily][] = [
  [/^(tiny|small|medium|big)?int$|^bit$/, 'integer'],
  [/^decimal$/, 'decimal'],
  [/^(float|double)$/, 'float'],
  [/char$|text$|^enum$|^set$/, 'text'],
  [/binary$|blob$/, 'binary'],
  [/^(date|time|year)/, 'time'],
];

/** These engines check a key in each of their parts at most. */
const KEYLESS_ENGINES = /^(MRG_MYISAM|FEDERATED|SPIDER|CONNECT)$/i;
const NO_GRANT = 'the account lacks the SELECT privilege on it';

export function familyOf(dataType: string): TypeFamily {
  return FAMILIES.find(([pattern]) => pattern.test(dataType))?.[1] ?? 'other';
}

/** Reads what the account can see of one schema. */
export async function readSchema(session: Session, schema: string): Promise<SchemaContents> {
  const name = session.literal(schema);
  const select: Select = (items, view, rest = '') =>
    session.texts(`SELECT ${items} FROM information_schema.${view} WHERE TABLE_SCHEMA = ${name} ${rest}`);

  const tables = new Map<string, TableInfo>();
  const listed = await select(
    'TABLE_SCHEMA, TABLE_NAME, TABLE_TYPE, ENGINE',
    'TABLES',
    'ORDER BY TABLE_NAME',
  );
  for (const [schema, name, type] of listed) {
    if (type === 'SEQUENCE') continue;
    const kind = type.includes('VIEW') ? 'view' : 'table';
    tables.set(name, { schema, name, kind, columns: [], primaryKey: [], uniqueKeys: [], foreignKeys: [] });
  }
  await addColumns(tables, select);
  await markColumnGrants(tables, session);
  await addUniqueKeys(tables, select);
  for (const [, name, , engine] of listed) {
    if (KEYLESS_ENGINES.test(engine)) Object.assign(tables.get(name)!, { primaryKey: [], uniqueKeys: [] });
  }
  await addForeignKeys(tables, select);
  for (const [name, definition] of await select('TABLE_NAME, VIEW_DEFINITION', 'VIEWS')) {
    const view = tables.get(name);
    if (view && definition) view.definition = withoutRollupCalls(definition);
  }
  // MariaDB refuses this when mysql.proc is missing or out of date, and can then run no stored function.
  const functions = await unlessRefused(
    session.texts(
      `SELECT ROUTINE_NAME FROM information_schema.ROUTINES
       WHERE ROUTINE_SCHEMA = ${name} AND ROUTINE_TYPE = 'FUNCTION'`,
    ),
  );
  return {
    tables: [...tables.values()],
    storedFunctions: functions?.map(([name]) => name.toLowerCase()) ?? [],
  };
}

type Select = (items: string, view: string, rest?: string) => Promise<string[][]>;

async function addColumns(tables: Map<string, TableInfo>, select: Select): Promise<void> {
  const rows = await select(
    'TABLE_NAME, COLUMN_NAME, COLUMN_TYPE, DATA_TYPE, COLLATION_NAME, IS_NULLABLE, EXTRA, PRIVILEGES',
    'COLUMNS',
    'ORDER BY ORDINAL_POSITION',
  );
  for (const [tableName, name, type, typeName, collation, nullable, extra, privileges] of rows) {
    const table = tables.get(tableName);
    if (!table) continue;
    if (!/select/i.test(privileges)) {
      (table.unreadableColumns ??= []).push({ name, problem: NO_GRANT });
      continue;
    }
    // The server says NO for some columns of a view that ROLLUP or an outer join fills with NULL.
    const mayBeNull = nullable === 'YES' || table.kind === 'view';
    const column: ColumnInfo = { name, type, family: familyOf(typeName), nullable: mayBeNull };
    if (collation) column.collation = collation;
    if (/INVISIBLE/i.test(extra)) column.invisible = true;
    if (/VIRTUAL GENERATED/i.test(extra)) column.generated = 'virtual';
    if (/STORED GENERATED/i.test(extra)) column.generated = 'stored';
    table.columns.push(column);
  }
  for (const table of tables.values()) {
    if (table.columns.length > 0) continue;
    if (table.unreadableColumns) table.problem = NO_GRANT;
    table.problem ??=
      table.kind === 'view'
        ? 'the view refers to something that is missing, or that the account may not read'
        : `${NO_GRANT}, or the server cannot open it`;
  }
}

/** The server hides the columns that are not granted. Only `SELECT *` tells whether there are any. */
async function markColumnGrants(tables: Map<string, TableInfo>, session: Session): Promise<void> {
  const grants = (await unlessRefused(session.texts('SHOW GRANTS'))) ?? [];
  const onColumns = grants.flat().filter((grant) => /^GRANT [A-Z, ]+\(/.test(grant));
  for (const table of onColumns.length > 0 ? tables.values() : []) {
    const spellings = [quoteName(table.name, 'mysql'), quoteName(table.name, 'sqlite'), table.name];
    if (!onColumns.some((grant) => spellings.some((name) => grant.includes(`.${name} TO `)))) continue;
    // A view is not run before its definition has been checked.
    const star = `SELECT * FROM ${quoteTable(table, 'mysql')} LIMIT 0`;
    if (table.kind === 'view' || !(await unlessRefused(session.texts(star)))) table.mayHideColumns = true;
  }
}

async function unlessRefused<T>(query: Promise<T>): Promise<T | undefined> {
  try {
    return await query;
  } catch (error) {
    if (isLocalRefusal(error)) return undefined;
    throw error;
  }
}

async function addUniqueKeys(tables: Map<string, TableInfo>, select: Select): Promise<void> {
  const rows = await select(
    'TABLE_NAME, INDEX_NAME, COLUMN_NAME, SUB_PART',
    'STATISTICS',
    'AND NON_UNIQUE = 0 ORDER BY SEQ_IN_INDEX, INDEX_NAME',
  );
  for (const parts of byConstraint(rows)) {
    const [tableName, index] = parts[0];
    const table = tables.get(tableName);
    const columns = parts.map((part) => part[2]);
    // A part that is an expression has no name.
    if (!table || !hasColumns(table, columns) || parts.some(([, , , prefixLength]) => prefixLength)) continue;
    if (index === 'PRIMARY') table.primaryKey = columns;
    else table.uniqueKeys.push(columns);
  }
}

async function addForeignKeys(tables: Map<string, TableInfo>, select: Select): Promise<void> {
  const rows = await select(
    `TABLE_NAME, CONSTRAINT_NAME, COLUMN_NAME,
     REFERENCED_TABLE_SCHEMA, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME`,
    'KEY_COLUMN_USAGE',
    'AND REFERENCED_TABLE_NAME IS NOT NULL ORDER BY ORDINAL_POSITION, CONSTRAINT_NAME',
  );
  for (const parts of byConstraint(rows)) {
    const [tableName, , , parentSchema, parentTable] = parts[0];
    const table = tables.get(tableName);
    const columns = parts.map((part) => part[2]);
    // MySQL lists only the granted columns of a foreign key, which would pass for the whole.
    if (!table || table.mayHideColumns || !hasColumns(table, columns)) continue;
    table.foreignKeys.push({
      columns,
      parentSchema,
      parentTable,
      parentColumns: parts.map((part) => part[5]),
    });
  }
}

/** Groups rows that begin with a table's name and a constraint's. */
function byConstraint(rows: string[][]): Iterable<string[][]> {
  return groupBy(rows, ([table, constraint]) => `${table}\0${constraint}`).values();
}
