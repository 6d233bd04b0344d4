// The comments of a script: what it does, what it leaves, and how to get the old rows back.
import type { Dialect, TableInfo } from '../core/catalog';
import { groupBy } from '../core/collections';
import { namesAt } from '../core/tables';
import { listed } from '../core/words';
import { listedAt } from '../design/labels';
import { dropOf, narrowedTables, type Move, type Plan } from './plan';
import { rejoiningQuery } from './rejoin';
import { comment } from './sql-text';
import type { StoredSchema } from './stored-schema';

interface Line {
  table: TableInfo;
  text: string;
}

/** Table by table. Columns that leave are all named, however many they are. */
export function summaryOf(plan: Plan, lost: readonly Line[], schema: StoredSchema): string[] {
  const { moves, drops, generations, keys, foreignKeys, notes } = plan;
  const dropsBySource = groupBy(drops, ({ table, path, mayBeSnapshot }) =>
    JSON.stringify([table.name, path.at(-1)!.parent.table.name, mayBeSnapshot]),
  );
  const lines: Line[] = [
    ...moves.map((move) => ({ table: move.table, text: describeMove(move, schema) })),
    ...[...dropsBySource.values()].map((copies) => {
      const [{ table, path, mayBeSnapshot }] = copies;
      const names = listed(copies.map(({ column }) => table.columns[column].name));
      const caution = mayBeSnapshot
        ? ' If that is meant as a snapshot, dismiss the finding and review again.'
        : '';
      return { table, text: `Drops ${names}, copied from ${path.at(-1)!.parent.table.name}.${caution}` };
    }),
    ...generations.map(({ table, column, expression }) => ({
      table,
      text: `Makes ${table.columns[column].name} a generated column: ${expression}.`,
    })),
    ...keys.map(({ table, key, isPrimary }) => ({
      table,
      text: `Declares ${listedAt(table, key)} ${isPrimary ? 'the primary key' : 'unique'}.`,
    })),
    ...foreignKeys
      .filter(({ child }) => !dropOf(child.table, child.key[0], plan))
      .map(({ child: { table, key }, parent }) => ({
        table,
        text: `Declares a foreign key from ${listedAt(table, key)} to ${parent.table.name}.`,
      })),
    ...lost.map(({ table, text }) => ({ table, text: `Not preserved: ${text}` })),
    ...notes.filter(({ sql }) => !sql),
  ];
  return [...groupBy(lines, ({ table }) => table)]
    .sort(([a], [b]) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1))
    .flatMap(([table, own]) => [table.name, ...own.map(({ text }) => `  ${text}`)]);
}

function describeMove({ table, key, columns, home, parent }: Move, schema: StoredSchema): string {
  const names = columns.map(({ position, newName }) => {
    const { name } = table.columns[position];
    return name === newName ? name : `${name} (as ${newName})`;
  });
  const keyNames = listed(namesAt(table, key));
  if (parent)
    return `Moves ${listed(names)} to ${home}, which ${keyNames} refer${key.length > 1 ? '' : 's'} to.`;
  const unlinked = schema.unfitForLinks(table);
  return `Moves ${listed(names)} to the new table ${home}, keyed by ${keyNames}.${unlinked ? ` Note that ${unlinked}.` : ''}`;
}

/** In a script that changes things, the queries are comments, so that their rows do not bury its errors. */
export function questionParagraphs({ notes }: Plan, asComments: boolean): string[] {
  return notes.flatMap(({ table, text, sql }) =>
    sql ? `${comment(`${table.name}: ${text}`)}\n${asComments ? comment(`${sql};`) : `${sql};`}` : [],
  );
}

export function closingQueries(plan: Plan, dialect: Dialect): string[] {
  return narrowedTables(plan).map((table) =>
    comment(
      `For ${table.name}, this query then gives the original rows:`,
      rejoiningQuery(table, plan, dialect),
    ),
  );
}
