// A plan, sorted by the tables that it changes or creates, and put as parts of CREATE TABLE.
import type { Dialect, TableInfo } from '../core/catalog';
import { haveSameItems, obtain } from '../core/collections';
import { declaredKeys, namesAt } from '../core/tables';
import type { TableKey } from '../rank/links';
import { clausesIn, itemOf, mentions, referenceClauses } from './definition';
import {
  dropOf,
  homeKey,
  isSameKey,
  leavingColumns,
  moveOf,
  narrowedTables,
  newNameOf,
  type Generation,
  type Move,
  type NewKey,
  type Plan,
} from './plan';
import { nameList, written } from './sql-text';
import type { StoredSchema } from './stored-schema';

/** Columns of a table, by the names that both have after the migration. */
export interface Place {
  table: string;
  columns: string[];
}

/** A foreign key to declare. */
export interface Link extends Place {
  constraint: string;
  /** Absent where the parent is filled from these very columns, so that no row can be an orphan. */
  parent?: Place;
}

export interface TableChange {
  table: TableInfo;
  removed: number[];
  gained: Move[];
  generations: Generation[];
  keys: NewKey[];
}

export interface Changes {
  /** The tables that exist. */
  altered: TableChange[];
  created: Move[];
  links: Link[];
  /** Columns that the checks read. */
  needed: Place[];
}

export function changesOf(plan: Plan, schema: StoredSchema): Changes {
  const links = linksOf(plan, schema);
  const tables = new Set([
    ...narrowedTables(plan),
    ...plan.moves.flatMap(({ parent }) => parent?.table ?? []),
    ...[...plan.generations, ...plan.keys].map(({ table }) => table),
    ...plan.foreignKeys.map(({ child }) => child.table),
  ]);
  const altered = [...tables].map((table) => ({
    table,
    removed: leavingColumns(table, plan),
    gained: plan.moves.filter(({ parent }) => parent?.table === table),
    generations: plan.generations.filter((generation) => generation.table === table),
    keys: plan.keys.filter((key) => key.table === table),
  }));
  const read = plan.drops
    .flatMap(({ path, original }) => [
      ...path.flatMap(({ child, parent }) => [child, parent]),
      { table: path.at(-1)!.parent.table, key: [original] },
    ])
    .map(({ table, key }) => ({ table: table.name, columns: namesAt(table, key) }));
  const needed = new Map<string, Set<string>>();
  for (const { table, columns } of [...read, ...links.flatMap(({ parent }) => parent ?? [])]) {
    if (altered.some((change) => change.table.name === table)) continue;
    for (const column of columns) obtain(needed, table, () => new Set()).add(column);
  }
  return {
    altered,
    created: plan.moves.filter(({ parent }) => !parent),
    links,
    needed: [...needed].map(([table, columns]) => ({ table, columns: [...columns] })),
  };
}

function linksOf(plan: Plan, schema: StoredSchema): Link[] {
  const { dialect } = schema;
  const link = (from: Place, references: string, parent?: Place): Link => ({
    ...from,
    constraint: `FOREIGN KEY (${nameList(from.columns, dialect)}) ${references}`,
    parent,
  });
  const to = ({ table, columns }: Place): string =>
    `REFERENCES ${written(table, dialect)} (${nameList(columns, dialect)})`;
  const canLink = ({ table, key }: TableKey): boolean => {
    const move = moveOf(table, key[0], plan);
    const holder = move ? move.parent?.table : table;
    return !dropOf(table, key[0], plan) && !(holder && schema.unfitForLinks(holder));
  };

  const toNewTables = plan.moves
    .filter((move) => !move.parent && canLink(move))
    .map((move) => link(placeOf(move, plan), to({ table: move.home, columns: homeKey(move) })));
  const recommended = plan.foreignKeys
    .filter(({ child }) => canLink(child))
    .map(({ child, parent }) => {
      // MySQL wants the columns in the order of the parent's index.
      const order = keyOrder(parent, plan);
      const from = placeOf({ ...child, key: order.map((i) => child.key[i]) }, plan);
      const target = placeOf({ ...parent, key: order.map((i) => parent.key[i]) }, plan);
      return link(from, to(target), target);
    });
  const carried = plan.moves.flatMap(({ table, columns }) =>
    columns.flatMap(({ position }) => {
      const { name } = table.columns[position];
      const clauses = referenceClauses(schema.definitionOf(table), position);
      return table.foreignKeys
        .filter((key) => key.columns.includes(name))
        .map(({ parentTable, parentColumns }) => {
          const target = { table: parentTable, columns: parentColumns };
          const clause = clauses.find(({ tokens }) => mentions([tokens[1]], parentTable));
          return link(placeOf({ table, key: [position] }, plan), clause?.text ?? to(target), target);
        });
    }),
  );
  return [...toNewTables, ...recommended, ...carried];
}

/** Positions in `parent.key`, in the order in which that key is declared. */
function keyOrder(parent: TableKey, plan: Plan): number[] {
  const names = namesAt(parent.table, parent.key);
  const declared =
    declaredKeys(parent.table).find((key) => haveSameItems(key, names)) ??
    namesAt(parent.table, plan.keys.find((key) => isSameKey(key, parent))!.key);
  return declared.map((name) => names.indexOf(name));
}

/** Columns of one reference never part, so the first tells where they are. */
function placeOf({ table, key }: TableKey, plan: Plan): Place {
  const move = moveOf(table, key[0], plan);
  return move
    ? { table: move.home, columns: key.map((column) => newNameOf(column, move)) }
    : { table: table.name, columns: namesAt(table, key) };
}

export function linksFrom(table: string, { links }: Changes): Link[] {
  return links.filter((link) => link.table === table);
}

export function keyConstraint({ table, key, isPrimary }: NewKey, dialect: Dialect): string {
  return `${isPrimary ? 'PRIMARY KEY' : 'UNIQUE'} (${nameList(namesAt(table, key), dialect)})`;
}

/** The columns and the primary key of a new table. */
export function newTableItems(move: Move, schema: StoredSchema): string[] {
  const { table, key } = move;
  return [
    ...key.map((position) => `${typedColumn(table, position, schema.dialect)} NOT NULL`),
    ...movedColumns(move, schema),
    keyConstraint({ table, key, isPrimary: true }, schema.dialect),
  ];
}

/** A parent that has no children gets no value, so there the column takes NULL and has no default. */
export function movedColumns({ table, columns, parent }: Move, schema: StoredSchema): string[] {
  return columns.map(({ position, newName }) => {
    const item = itemOf(schema.definitionOf(table), position);
    const takesNull = parent || table.columns[position].nullable;
    return [
      typedColumn(table, position, schema.dialect, newName),
      ...(takesNull ? (schema.dialect === 'mysql' ? ['NULL'] : []) : ['NOT NULL']),
      ...clausesIn(item, 'SRID', 'COMMENT', 'CHECK', ...(parent ? [] : ['DEFAULT'])).map(({ text }) => text),
    ].join(' ');
  });
}

export function typedColumn(
  table: TableInfo,
  position: number,
  dialect: Dialect,
  name = table.columns[position].name,
): string {
  const { type, collation } = table.columns[position];
  const isDefault = !collation || (dialect === 'sqlite' && collation === 'BINARY');
  return [
    written(name, dialect),
    dialect === 'sqlite' ? sqliteType(type) : type,
    isDefault ? '' : `COLLATE ${/^\w+$/.test(collation) ? collation : written(collation, dialect)}`,
  ]
    .filter((part) => part !== '')
    .join(' ');
}

/** SQLite takes any quoted text as a type. ANY converts nothing in a STRICT table, as no type does elsewhere. */
function sqliteType(type: string): string {
  if (type === '' || /^any$/i.test(type)) return '';
  return /^[a-z][\w ]*(\([\d, ]+\))?$/i.test(type) ? type : written(type, 'sqlite');
}

/** The indexes that follow their columns to the new home. */
export function movedIndexes(move: Move, schema: StoredSchema): { name: string; column: string }[] {
  const { table, columns } = move;
  return columns.flatMap(({ position, newName }) =>
    schema
      .definitionOf(table)
      .indexes.filter(({ tokens }) => mentions(tokens, table.columns[position].name))
      .map(({ name }) => ({ name, column: newName })),
  );
}
