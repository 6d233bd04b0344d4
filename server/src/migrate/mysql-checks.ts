// What a MySQL script asks of the schema before it changes anything.
import type { TableInfo } from '../core/catalog';
import { namesAt } from '../core/tables';
import type { DataAccess } from '../profile/data';
import type { Changes, Place, TableChange } from './changes';
import { hasClause } from './definition';
import { mayBreakSql, READERS } from './mysql-readers';
import { stringList } from './sql-text';
import { askRow, type StoredSchema } from './stored-schema';

/** What every account that can read a table sees of it. */
const SHAPE = {
  TABLES: 'ENGINE, CREATE_OPTIONS',
  COLUMNS: 'COLUMN_NAME, COLUMN_TYPE, COLLATION_NAME, IS_NULLABLE, EXTRA',
  STATISTICS: 'INDEX_NAME, COLUMN_NAME, SEQ_IN_INDEX, NON_UNIQUE',
};

const strings = (texts: readonly string[]): string => stringList(texts, 'mysql');

/** The start of a query on the rows of information_schema that speak of these tables. */
export function about(view: string, tables: readonly string[]): string {
  return `FROM information_schema.${view} WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME IN (${strings(tables)})`;
}

export function hasColumns({ table, columns }: Place): string {
  return `(SELECT COUNT(*) ${about('COLUMNS', [table])} AND COLUMN_NAME IN (${strings(columns)})) = ${columns.length}`;
}

/** An expression that gives 'ok', or else what is wrong. */
export async function schemaVerdict(
  changes: Changes,
  schema: StoredSchema,
  data: DataAccess,
): Promise<string> {
  const { altered, created, needed } = changes;
  const names = altered.map(({ table }) => table.name);
  const fingerprint = Object.entries(SHAPE)
    .map(
      ([view, items]) =>
        `(SELECT COALESCE(SUM(CRC32(CONCAT_WS(' ', TABLE_NAME, ${items}))), 0)\n    ${about(view, names)})`,
    )
    .join('\n    + ');
  const [expected] = await askRow(`SELECT ${fingerprint}`, data);
  const reshaped = altered.filter((change) => affectedColumns(change).length > 0);
  const narrowed = altered.filter(({ removed }) => removed.length > 0);

  const asReviewed = [
    `${fingerprint} = ${expected}`,
    ...needed.map(hasColumns),
    ...narrowed.flatMap(({ table, removed }) => constraintsAreAsKnown(table, removed, schema)),
  ];
  const problems = [
    `IF(${asReviewed.join('\n    AND ')},\n    NULL, 'the schema is not as it was reviewed')`,
  ];
  if (created.length > 0) {
    const taken = strings(created.map(({ home }) => home.toLowerCase()));
    problems.push(
      "(SELECT CONCAT('the name ', MIN(TABLE_NAME), ' is taken') FROM information_schema.TABLES\n" +
        `    WHERE TABLE_SCHEMA = DATABASE() AND LOWER(TABLE_NAME) IN (${taken}))`,
    );
  }
  if (reshaped.length > 0) {
    const tests = reshaped.map((change) =>
      mayBreakSql(change.table, affectedColumns(change), change.gained.length > 0 ? 'added' : 'removed'),
    );
    // The body of a view is empty to an account that may not see it.
    problems.push(
      `(SELECT CONCAT('the ', MIN(name), ' may use a column that would change') FROM ${READERS}\n` +
        `    WHERE ${["body = ''", ...tests].join('\n    OR ')})`,
    );
  }
  return `COALESCE(\n  ${[...problems.map((sql) => `CONVERT(${sql} USING utf8mb4)`), "'ok'"].join(',\n  ')})`;
}

function affectedColumns({ table, removed, gained, generations }: TableChange): string[] {
  return [
    ...namesAt(table, [...removed, ...generations.map(({ column }) => column)]),
    ...gained.flatMap(({ columns }) => columns.map(({ newName }) => newName)),
  ];
}

/** Checks and foreign keys may have come since, or have been hidden from the account that reviewed. */
function constraintsAreAsKnown(table: TableInfo, removed: number[], schema: StoredSchema): string[] {
  const { columns, constraints } = schema.definitionOf(table);
  const known =
    constraints.filter(({ kind }) => kind === 'CHECK' || kind === 'FOREIGN').length +
    columns.filter((item) => hasClause(item, 'CHECK')).length;
  return [
    `(SELECT COUNT(*) ${about('TABLE_CONSTRAINTS', [table.name])}\n` +
      `      AND CONSTRAINT_TYPE IN ('CHECK', 'FOREIGN KEY')) <= ${known}`,
    'NOT EXISTS (SELECT 1 FROM information_schema.KEY_COLUMN_USAGE WHERE REFERENCED_TABLE_SCHEMA = DATABASE()\n' +
      `      AND REFERENCED_TABLE_NAME = ${strings([table.name])}` +
      ` AND REFERENCED_COLUMN_NAME IN (${strings(namesAt(table, removed))}))`,
  ];
}
