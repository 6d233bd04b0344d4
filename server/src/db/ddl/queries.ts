// The queries in DDL: those of views, and of CREATE TABLE … AS.
import { quoteName } from '../../core/quote';
import { applyEdits } from '../../core/range';
import { resolveSql } from '../../sql/resolve';
import { tokenize } from '../../sql/tokens';
import { describeTables, schemaNameOf } from './describe';
import { TEMPORARY, type Column, type Schema, type Table } from './model';
import type { ResolvedStatement } from '../../sql/blocks';

/** The columns that a query gives `table`. None is promised to be NOT NULL. */
export function columnsOfQuery(
  query: string,
  table: Table,
  schema: Schema,
): { columns: Column[]; problem?: string } {
  const { blocks, problem } = resolveIn(`SELECT * FROM (${query}\n) AS query`, schema, table);
  const source = blocks[0]?.sources[0];
  if (!source?.columns.length || source.problem) {
    return { columns: [], problem: source?.problem ?? problem ?? 'it is not understood' };
  }
  const columns = source.columns.map(({ name, base }, position) => ({
    name: table.view?.columnNames?.[position] ?? name,
    place: table.place,
    type: base?.column.type ?? '',
    notNull: false,
    collation: schema.dialect === 'mysql' ? base?.column.collation : undefined,
  }));
  return { columns };
}

/** SQLite rewrites its views when a table, or else that column of it, is renamed. */
export function renameInViews(
  table: Table,
  column: Column | undefined,
  newName: string,
  schema: Schema,
): void {
  const oldName = (column ?? table).name;
  for (const { view } of schema.tables) {
    if (!view?.query.toLowerCase().includes(table.name.toLowerCase())) continue;
    const ranges = column
      ? resolveIn(view.query, schema)
          .mentions.filter((mention) => mention.table.name === table.name && mention.column === oldName)
          .map(({ range }) => range)
      : undefined;
    const { tokens } = tokenize(view.query, { dialect: 'sqlite' });
    const named = tokens.filter(({ kind, text, end }, at) => {
      if ((kind !== 'word' && kind !== 'name') || !schema.same(text, oldName)) return false;
      if (ranges) return ranges.some((range) => range.end === end);
      return (
        tokens[at + 1].key === '.' ||
        ['FROM', 'JOIN'].includes(tokens[at - 1]?.key) ||
        followsSource(tokens, at)
      );
    });
    view.query = applyEdits(
      view.query,
      named.map((range) => ({ range, text: quoteName(newName, 'sqlite') })),
    );
  }
}

/** Whether the token comes after a comma of a FROM clause. */
function followsSource(tokens: readonly { key: string }[], at: number): boolean {
  const clause = tokens.slice(0, at).findLast(({ key }) => ['SELECT', 'FROM', 'WHERE', 'BY'].includes(key));
  return tokens[at - 1]?.key === ',' && clause?.key === 'FROM';
}

/** Only the tables that the text may name are described, which keeps a long history linear. */
function resolveIn(sql: string, schema: Schema, without?: Table): ResolvedStatement {
  const text = sql.toLowerCase();
  const isNamed = (table: Table): boolean => table !== without && text.includes(table.name.toLowerCase());
  const visible = schema.tables
    .filter(isNamed)
    .map((table) => (table.schema === TEMPORARY ? { ...table, schema: schema.current } : table));
  return resolveSql(sql, {
    syntax: { dialect: schema.dialect },
    defaultSchema: schemaNameOf(schema.current, schema),
    caseSensitiveTables: false,
    tables: describeTables(visible, schema),
    storedFunctions: [],
  });
}
