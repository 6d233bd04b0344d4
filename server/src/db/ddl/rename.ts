// What follows a table or a column to its new name.
import type { Step } from './create';
import { TEMPORARY, type Column, type Schema, type Table } from './model';
import { renameInViews } from './queries';
import { Conflict, type Name, type TableName } from './reader';

export function renameTable(table: Table, newName: TableName, { schema, subjects }: Step): void {
  const { name, place } = newName;
  subjects.push(newName);
  const isSqlite = schema.dialect === 'sqlite';
  const home = isSqlite || table.schema === TEMPORARY ? table.schema : schema.schemaOf(newName);
  if ((schema.at(home, name) ?? table) !== table) throw new Conflict('taken', `the table ${name}`);
  const { legacyAlterTable, foreignKeys } = schema.pragmas;
  if (isSqlite && !legacyAlterTable) renameInViews(table, undefined, name, schema);
  if (!legacyAlterTable || foreignKeys) {
    for (const key of schema.referencesTo(table))
      Object.assign(key, { parentSchema: home, parentTable: name });
  }
  for (const key of table.references) {
    if (key.name?.startsWith(`${table.name}_ibfk_`)) key.name = name + key.name.slice(table.name.length);
  }
  schema.drop(table);
  schema.insert(Object.assign(table, { name, place, schema: home }));
}

/** All at once, since two may swap names. */
export function renameColumns(table: Table, newNames: ReadonlyMap<Column, Name>, schema: Schema): void {
  if (newNames.size === 0) return;
  for (const key of schema.referencesTo(table)) {
    key.parentColumns = key.parentColumns.map((name) => {
      const column = schema.findIn(table.columns, name);
      return (column && newNames.get(column)?.name) ?? name;
    });
  }
  for (const [column, { name, place }] of newNames) {
    if (schema.dialect === 'sqlite') renameInViews(table, column, name, schema);
    Object.assign(column, { name, place });
  }
}
