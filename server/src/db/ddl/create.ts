// CREATE TABLE, VIEW and INDEX, from just after that word.
import { columnIn, readColumn, type ColumnDefinition } from './columns';
import { addConstraints, atConstraint, readConstraint, readIndexParts, type Constraint } from './constraints';
import { TEMPORARY, type Index, type Schema, type Table } from './model';
import { collationOf, takeEncoding, type Encoding } from './mysql-types';
import { columnsOfQuery } from './queries';
import { Conflict, NotReplayed, type DdlReader, type TableName } from './reader';

/** One statement on its way. */
export interface Step {
  reader: DdlReader;
  schema: Schema;
  /** The tables that it costs if it fails from here on. */
  subjects: TableName[];
}

export interface Modifiers {
  replaces: boolean;
  temporary: boolean;
}

export function readSubject({ reader, subjects }: Step): TableName {
  const name = reader.tableName();
  subjects.push(name);
  return name;
}

export function createTable(step: Step, modifiers: Modifiers): void {
  const { reader, schema } = step;
  const table = begin(step, modifiers);
  if (!table) return;
  if (reader.takes('USING')) return void (table.module = reader.rest());
  if (reader.takes('LIKE') || reader.takes('(', 'LIKE'))
    return copy(schema.require(reader.tableName()), table);

  const definitions: ColumnDefinition[] = [];
  const constraints: Constraint[] = [];
  if (reader.sees('(') && !atQuery(reader)) reader.list(() => readItem(step, definitions, constraints));
  const encoding: Encoding = {};
  while (!reader.atEnd && !atQuery(reader)) readTableOption(reader, table, encoding);
  table.collation = collationOf(encoding, schema.collations.get(table.schema));
  for (const definition of definitions) {
    const { name } = definition.column;
    if (schema.findIn(table.columns, name)) throw new Conflict('taken', `the column ${table.name}.${name}`);
    table.columns.push(columnIn(table, definition, schema));
  }
  if (!reader.atEnd) addSelected(table, reader.rest(), schema);
  if (table.columns.length === 0) reader.fail();
  addConstraints(table, constraints, schema);
}

/** A column or a constraint, in a list of them. */
export function readItem(
  { reader, schema }: Step,
  definitions: ColumnDefinition[],
  constraints: Constraint[],
): void {
  if (atConstraint(reader)) return void constraints.push(...readConstraint(reader, schema));
  const definition = readColumn(reader, schema);
  definitions.push(definition);
  constraints.push(...definition.constraints);
}

export function readTableOption(reader: DdlReader, table: Table, encoding: Encoding): void {
  if (reader.dialect === 'sqlite') {
    if (reader.takes('WITHOUT', 'ROWID')) (table.options ??= []).push('WITHOUT ROWID');
    else if (reader.takes('STRICT')) (table.options ??= []).push('STRICT');
    else if (!reader.takesOneOf(',', 'AS')) reader.fail();
  } else if (reader.takes('ENGINE')) {
    reader.takes('=');
    table.engine = reader.skip().text;
  } else if (reader.sees(')') || reader.sees('ALTER') || reader.sees('DROP')) reader.fail();
  else if (!takeEncoding(reader, encoding)) reader.skip();
}

export function createView(step: Step, modifiers: Modifiers): void {
  const { reader, schema } = step;
  const table = begin(step, modifiers);
  if (!table) return;
  const columnNames = reader.sees('(') ? reader.list(() => reader.word()) : undefined;
  reader.expect('AS');
  const query = reader.rest().replace(/\sWITH\s+(?:(?:CASCADED|LOCAL)\s+)?CHECK\s+OPTION$/i, '');
  table.view = { query, columnNames };
  table.columns = columnsOfQuery(query, table, schema).columns;
}

export function createIndex(step: Step, kind: Index['kind'], { replaces }: Modifiers): void {
  const { reader, schema } = step;
  const ifNotExists = reader.takes('IF', 'NOT', 'EXISTS');
  const { name, qualifier } = reader.tableName();
  if (reader.takesOneOf('USING', 'TYPE')) reader.skip();
  reader.expect('ON');
  // Without a plain index, all that is known of its table still holds.
  const subject = kind === 'unique' ? readSubject(step) : reader.tableName();
  const table = schema.require({ ...subject, qualifier: subject.qualifier ?? qualifier });
  const parts = readIndexParts(reader);
  if (replaces) table.indexes = table.indexes.filter((index) => !schema.same(index.name, name));
  if (schema.dialect === 'sqlite') {
    if (!reader.sees('WHERE')) reader.expectEnd();
    if (schema.tableWithIndex(name)) {
      if (ifNotExists) return;
      throw new Conflict('taken', `the index ${name}`);
    }
  }
  if (!table.problem)
    addConstraints(table, [{ kind, name, parts, partial: reader.sees('WHERE'), ifNotExists }], schema);
}

/** Undefined when there is nothing to make. */
function begin(step: Step, { replaces, temporary }: Modifiers): Table | undefined {
  const { reader, schema } = step;
  const ifNotExists = reader.takes('IF', 'NOT', 'EXISTS');
  const name = readSubject(step);
  // The output of `.schema` lists SQLite's own tables too.
  if (schema.dialect === 'sqlite' && /^sqlite_/i.test(name.name)) return undefined;
  const home = temporary ? TEMPORARY : schema.schemaOf(name);
  const existing = schema.at(home, name.name);
  if (existing && ifNotExists) return undefined;
  // A temporary table lasted only as long as its migration's connection.
  if (existing && (replaces || temporary)) schema.drop(existing);
  return schema.add(name, home);
}

function atQuery(reader: DdlReader): boolean {
  let ahead = 0;
  while (reader.peek(ahead).key === '(') ahead++;
  const { key } = reader.peek(ahead);
  return key === 'SELECT' || key === 'VALUES' || (key === 'WITH' && reader.peek(ahead + 1).key !== 'SYSTEM');
}

/** LIKE copies all but the foreign keys. */
function copy(original: Table, table: Table): void {
  const { columns, indexes, collation, engine, problem } = original;
  Object.assign(table, structuredClone({ columns, indexes, collation, engine, problem }));
}

/** Columns that are only defined come first, and then the query's. */
function addSelected(table: Table, query: string, schema: Schema): void {
  const { columns, problem } = columnsOfQuery(query, table, schema);
  if (problem) throw new NotReplayed(`the columns of its query are not known (${problem})`);
  const selected = columns.map((column) => schema.findIn(table.columns, column.name) ?? column);
  table.columns = [...table.columns.filter((column) => !selected.includes(column)), ...selected];
}
