// Why the schema, whatever the rows are, does not let a column leave its table or become generated.
import type { Catalog, TableInfo } from '../core/catalog';
import { declaredKeys, namesAt, refersTo } from '../core/tables';
import type { SchemaAnalysis, TableAnalysis } from '../design/analysis';
import {
  clausesIn,
  firstList,
  hasClause,
  hasWord,
  itemOf,
  mentions,
  referenceClauses,
  type Definition,
} from './definition';
import type { StoredSchema } from './stored-schema';

export interface Surroundings {
  analysis: SchemaAnalysis;
  catalog: Catalog;
  schema: StoredSchema;
}

export function obstacleToRemoving(
  own: TableAnalysis,
  column: number,
  around: Surroundings,
): string | undefined {
  const { table } = own;
  const { schema } = around;
  return (
    obstacleToChanging(own, column, around) ??
    usedWithin(schema.definitionOf(table), column) ??
    heldByReferences(own, column, schema.definitionOf(table)) ??
    schema.readerOf(table, table.columns[column].name, 'removed')
  );
}

/** Against a column's coming to a table that exists, under the given name. */
export function obstacleToAdding(
  home: TableInfo,
  newName: string,
  table: TableInfo,
  column: number,
  schema: StoredSchema,
): string | undefined {
  const definition = schema.definitionOf(table);
  const { name, type } = table.columns[column];
  const isStrict = (one: TableInfo): boolean => hasWord(schema.definitionOf(one).options.tokens, 'STRICT');
  if (isStrict(home) && (!isStrict(table) || /^any$/i.test(type)))
    return 'that STRICT table may refuse its values';
  if (newName !== name && hasClause(itemOf(definition, column), 'CHECK')) {
    return 'its name is taken there, and its check needs that name';
  }
  const refers = referenceClauses(definition, column).length > 0;
  return schema.readerOf(home, newName, 'added') ?? (refers ? schema.unfitForLinks(home) : undefined);
}

export function obstacleToGenerating(
  own: TableAnalysis,
  column: number,
  inputs: number[],
  around: Surroundings,
): string | undefined {
  const { table, references } = own;
  const { schema } = around;
  const obstacle = obstacleToChanging(own, column, around);
  if (obstacle) return obstacle;
  const definition = schema.definitionOf(table);
  const refers = (position: number): boolean =>
    referenceClauses(definition, position).length > 0 ||
    references.some(({ child }) => child.key.includes(position));
  if (refers(column)) return 'it refers to another table';
  const unfit = inputs.find(
    (input) =>
      schema.dialect === 'mysql' &&
      (refers(input) || hasClause(itemOf(definition, input), 'AUTO_INCREMENT', 'AS')),
  );
  if (unfit !== undefined)
    return `MySQL may refuse to compute a stored column from ${table.columns[unfit].name}`;
  return schema.readerOf(table, table.columns[column].name, 'generated');
}

function obstacleToChanging(
  { table, recommendedKey }: TableAnalysis,
  column: number,
  around: Surroundings,
): string | undefined {
  const frozen = around.schema.frozen(table);
  if (frozen) return frozen;
  const definition = around.schema.definitionOf(table);
  const item = itemOf(definition, column);
  const referrer = referrerOf(table, item.name, around);
  if (referrer) return `${referrer.name} refers to it`;
  const isInKey =
    recommendedKey?.includes(column) ||
    declaredKeys(table).flat().includes(item.name) ||
    hasClause(item, 'PRIMARY', 'UNIQUE') ||
    definition.constraints.some(
      ({ kind, tokens }) => kind !== 'CHECK' && kind !== 'FOREIGN' && mentions(firstList(tokens), item.name),
    );
  if (isInKey) return 'it is part of a key, which no table could enforce without it';
  if (hasClause(item, 'AS')) return 'it is generated';
  if (hasClause(item, 'AUTO_INCREMENT') || isStamp(definition, item.name)) return 'the database sets it';
  return isPartitionedBy(definition, item.name) ? 'the table is partitioned by it' : undefined;
}

/** Whether MySQL sets the column whenever its row changes. */
export function isStamp({ columns }: Definition, name: string): boolean {
  return columns.some(
    (item) => item.name === name && clausesIn(item, 'ON').some(({ tokens }) => hasWord(tokens, 'UPDATE')),
  );
}

function isPartitionedBy({ options }: Definition, name: string): boolean {
  const at = options.tokens.findIndex(({ key }) => key === 'PARTITION');
  return at >= 0 && mentions(options.tokens.slice(at), name);
}

function referrerOf(
  table: TableInfo,
  name: string,
  { analysis, catalog }: Surroundings,
): TableInfo | undefined {
  const declares = ({ foreignKeys }: TableInfo): boolean =>
    foreignKeys.some((key) => refersTo(key, table) && key.parentColumns.includes(name));
  const refers = ({ references }: TableAnalysis): boolean =>
    references.some(({ parent }) => parent.table === table && namesAt(table, parent.key).includes(name));
  return catalog.tables.find(declares) ?? analysis.tables.find(refers)?.table;
}

function usedWithin(definition: Definition, column: number): string | undefined {
  const item = itemOf(definition, column);
  const others = definition.columns.filter((other) => other !== item);
  const inOthers = (...words: string[]): boolean =>
    others.flatMap((other) => clausesIn(other, ...words)).some(({ tokens }) => mentions(tokens, item.name));
  if (inOthers('AS')) return 'a generated column uses it';
  const computedDefaults = others
    .flatMap((other) => clausesIn(other, 'DEFAULT'))
    .flatMap(({ tokens }) => tokens.filter(({ kind }) => kind !== 'string'));
  if (mentions(computedDefaults, item.name)) return 'the default of another column uses it';
  const isChecked =
    inOthers('CHECK') ||
    definition.constraints.some(
      ({ kind, tokens }) => kind === 'CHECK' && mentions(firstList(tokens), item.name),
    );
  if (isChecked) return 'a check uses it';
  const ownTokens = clausesIn(item, 'CHECK', 'DEFAULT').flatMap(({ tokens }) => tokens);
  const used = others.find(({ name }) => mentions(ownTokens, name));
  if (used) return `its check or default uses ${used.name}`;
  const index = definition.indexes.find(({ tokens, isSimple }) => !isSimple && mentions(tokens, item.name));
  return index && `the index ${index.name} needs it here`;
}

function heldByReferences(
  { table, references }: TableAnalysis,
  column: number,
  definition: Definition,
): string | undefined {
  const composite = references.find(({ child }) => child.key.length > 1 && child.key.includes(column));
  if (composite) return `it is part of a reference to ${composite.parent.table.name}`;
  const { name } = table.columns[column];
  for (const { columns, parentTable, parentSchema } of table.foreignKeys) {
    if (!columns.includes(name)) continue;
    const found = references.find(
      ({ child, parent }) => child.key.join() === `${column}` && parent.table.name === parentTable,
    );
    if (columns.length > 1 || parentSchema !== table.schema || found?.orphans !== 0 || found.blanks > 0) {
      return `its foreign key to ${parentTable} cannot be carried over`;
    }
  }
  // On another table, the action would delete or blank other rows.
  const acts = referenceClauses(definition, column).some(
    ({ tokens }) => hasWord(tokens, 'DELETE', 'CASCADE') || hasWord(tokens, 'DELETE', 'SET'),
  );
  return acts ? 'its foreign key has an ON DELETE action' : undefined;
}
