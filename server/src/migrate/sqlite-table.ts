// The columns and constraints of a rebuilt SQLite table: its own text, changed as little as possible.
import { keyConstraint, movedColumns, type TableChange } from './changes';
import { clausesIn, foreignKeyItems, fragmentOf, itemOf, type ColumnItem, type Item } from './definition';
import { written } from './sql-text';
import type { StoredSchema } from './stored-schema';

export function reshapedItems(change: TableChange, schema: StoredSchema): (Item | string)[] {
  const { table, removed, gained, generations, keys } = change;
  const definition = schema.definitionOf(table);
  const texts = new Map<ColumnItem, string>();
  for (const { column, expression } of generations) {
    const item = itemOf(definition, column);
    const defaults = clausesIn(item, 'DEFAULT');
    const clauses = item.clauses.filter((clause) => !defaults.includes(clause)).map(({ text }) => text);
    texts.set(item, [nameAndType(item), `GENERATED ALWAYS AS (${expression})`, ...clauses].join(' '));
  }
  const primary = keys.find(({ isPrimary }) => isPrimary)?.key ?? [];
  for (const column of primary) {
    const item = itemOf(definition, column);
    const { type, nullable } = table.columns[column];
    // An INTEGER PRIMARY KEY would take the place of the rowids. INT stores the same values and leaves them be.
    const head =
      primary.length === 1 && /^integer$/i.test(type) ? `${written(item.name, 'sqlite')} INT` : undefined;
    const clauses = item.clauses.map(({ text }) => text);
    texts.set(item, [head ?? nameAndType(item), ...(nullable ? ['NOT NULL'] : []), ...clauses].join(' '));
  }

  const gone = removed.flatMap((column) => [
    itemOf(definition, column),
    ...foreignKeyItems(definition, column),
  ]);
  const stays = (item: Item): boolean => !gone.includes(item);
  return [
    ...definition.columns.filter(stays).map((item) => ({ ...item, text: texts.get(item) ?? item.text })),
    ...gained.flatMap((move) => movedColumns(move, schema)),
    ...keys.map((key) => keyConstraint(key, 'sqlite')),
    ...definition.constraints.filter(stays),
  ];
}

function nameAndType(item: ColumnItem): string {
  const end = item.clauses.length > 0 ? item.tokens.indexOf(item.clauses[0].tokens[0]) : item.tokens.length;
  return fragmentOf(item.tokens.slice(0, end), item).text;
}
