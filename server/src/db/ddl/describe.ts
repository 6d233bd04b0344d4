// Tables as a MySQL server would list them. Names resolve against the same description on SQLite.
import type { ForeignKey, TableInfo } from '../../core/catalog';
import { withoutUndefined } from '../../core/collections';
import { familyOf } from '../mysql/catalog';
import { isWhole } from './constraints';
import { HOME, type Index, type Reference, type Schema, type Table } from './model';

export function schemaNameOf(name: string, { homeName }: Schema): string {
  return name === HOME ? (homeName ?? 'main') : name;
}

export function describeTables(tables: readonly Table[], schema: Schema): TableInfo[] {
  return tables.map((table) => {
    const keysOf = (kind: Index['kind']): string[][] =>
      table.indexes
        .filter((index) => index.kind === kind && index.parts.every(isWhole))
        .map(({ parts }) => parts.map(({ column }) => column!.name));
    // These engines accept foreign keys, and forget them.
    const references = /^(?:myisam|aria|memory|archive|csv)$/i.test(table.engine ?? '')
      ? []
      : table.references;
    // A MERGE table's keys hold only within each of its parts.
    const isSound = table.problem === undefined && !/^(?:merge|mrg_myisam)$/i.test(table.engine ?? '');
    return withoutUndefined<TableInfo>({
      schema: schemaNameOf(table.schema, schema),
      name: table.name,
      kind: table.view ? 'view' : 'table',
      columns: table.columns.map(({ name, type, notNull, collation, invisible, generated }) => {
        const family = familyOf(/^\w*/.exec(type)![0]);
        return withoutUndefined({ name, type, family, nullable: !notNull, collation, invisible, generated });
      }),
      primaryKey: (isSound && keysOf('primary')[0]) || [],
      uniqueKeys: isSound ? keysOf('unique') : [],
      foreignKeys: isSound ? references.flatMap((key) => describeReference(key, schema) ?? []) : [],
      problem: table.problem,
    });
  });
}

/** Spells the parent as it is declared. */
function describeReference(key: Reference, schema: Schema): ForeignKey | undefined {
  const parent = schema.at(key.parentSchema, key.parentTable);
  if (!parent) return undefined;
  const primary = parent.indexes.find(({ kind }) => kind === 'primary')?.parts ?? [];
  const parentColumns =
    key.parentColumns.length > 0
      ? key.parentColumns.flatMap((name) => schema.findIn(parent.columns, name) ?? [])
      : primary.flatMap(({ column }) => column ?? []);
  if (parentColumns.length !== key.columns.length) return undefined;
  return {
    columns: key.columns.map(({ name }) => name),
    parentSchema: schemaNameOf(parent.schema, schema),
    parentTable: parent.name,
    parentColumns: parentColumns.map(({ name }) => name),
  };
}
