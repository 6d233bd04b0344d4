// ALTER TABLE, from just after those words.
import { wordSet } from '../../sql/keywords';
import { columnIn, readColumn, type ColumnDefinition } from './columns';
import { addConstraints, atConstraint, readConstraint, type Constraint } from './constraints';
import { readItem, readSubject, readTableOption, type Step } from './create';
import type { Column, Schema, Table } from './model';
import { collationOf, withCollation, type Encoding } from './mysql-types';
import { Conflict, NotReplayed, type DdlReader, type Name, type TableName } from './reader';
import { renameColumns, renameTable } from './rename';

const TABLE_OPTIONS =
  wordSet(`ALGORITHM AUTOEXTEND_SIZE AUTO_INCREMENT AVG_ROW_LENGTH CHAR CHARACTER CHARSET CHECKSUM
  COLLATE COMMENT COMPRESSION DEFAULT DELAY_KEY_WRITE DISABLE DISCARD ENABLE ENCRYPTED ENCRYPTION ENGINE FORCE IMPORT
  KEY_BLOCK_SIZE LOCK MAX_ROWS MIN_ROWS PACK_KEYS PAGE_CHECKSUM PAGE_COMPRESSED ROW_FORMAT STATS_AUTO_RECALC
  STATS_PERSISTENT STATS_SAMPLE_PAGES TABLESPACE TRANSACTIONAL WITH WITHOUT`);

export function alterTable(step: Step): void {
  const { reader, schema } = step;
  const ifExists = reader.takes('IF', 'EXISTS');
  const name = readSubject(step);
  if (ifExists && !schema.find(name)) return;
  const alteration = new Alteration(step, schema.require(name));
  while (!reader.atEnd) {
    alteration.readAction();
    if (reader.dialect === 'sqlite' || (!reader.takes(',') && !atPartitions(reader))) reader.expectEnd();
  }
  alteration.apply();
}

export function dropIndex(table: Table, name: string, ifExists: boolean, schema: Schema): void {
  const index = schema.findIn(table.indexes, name);
  if (!index && !ifExists) throw new Conflict('missing', `the index ${name} of ${table.name}`);
  table.indexes = table.indexes.filter((other) => other !== index);
}

function atPartitions(reader: DdlReader): boolean {
  return (
    reader.dialect === 'mysql' && [0, 1].some((ahead) => /^PARTITION(?:ING)?$/.test(reader.peek(ahead).key))
  );
}

/** MySQL does not take a statement's actions in turn: they name things as they were before it, and drops come first. */
class Alteration {
  private readonly reader: DdlReader;
  private readonly schema: Schema;
  private readonly columnChanges: (() => void)[] = [];
  private readonly droppedColumns: Column[] = [];
  private readonly constraints: Constraint[] = [];
  private readonly renamedColumns = new Map<Column, Name>();
  private readonly renamedIndexes: (() => void)[] = [];
  private readonly encoding: Encoding = {};
  private converts = false;
  private newName?: TableName;

  constructor(
    private readonly step: Step,
    private readonly table: Table,
  ) {
    this.reader = step.reader;
    this.schema = step.schema;
  }

  readAction(): void {
    const { reader } = this;
    if (atPartitions(reader) || reader.sees('ORDER', 'BY')) reader.rest();
    else if (reader.takes('RENAME')) this.readRename();
    // Nothing can be said of its columns, but its name must be followed.
    else if (this.table.problem) while (!reader.atEnd && !reader.sees(',')) reader.skip();
    else if (reader.takes('ADD')) this.readAdd();
    else if (reader.takes('DROP')) this.readDrop();
    else if (reader.takes('ALTER')) this.readAlter();
    else if (reader.dialect === 'sqlite') reader.fail();
    else if (reader.sees('CHANGE') || reader.sees('MODIFY')) this.readChange();
    else {
      if (reader.takes('CONVERT', 'TO')) this.converts = true;
      else if (!TABLE_OPTIONS.has(reader.token.key)) reader.fail();
      while (!reader.atItemEnd) readTableOption(reader, this.table, this.encoding);
    }
  }

  apply(): void {
    const { table, schema } = this;
    table.collation = collationOf(this.encoding, table.collation);
    for (const rename of this.renamedIndexes) rename();
    renameColumns(table, this.renamedColumns, schema);
    for (const change of this.columnChanges) change();
    for (const column of this.droppedColumns) this.takeOutOfKeys(column);
    for (const column of table.columns) {
      const first = schema.findIn(table.columns, column.name);
      if (first !== column) throw new Conflict('taken', `the column ${table.name}.${column.name}`);
      if (this.converts) Object.assign(column, withCollation(column.type, table.collation));
    }
    if (this.newName) renameTable(table, this.newName, this.step);
    addConstraints(table, this.constraints, schema);
  }

  private readAdd(): void {
    const { reader, schema, table } = this;
    if (reader.takes('SYSTEM', 'VERSIONING')) return;
    if (atConstraint(reader)) {
      if (reader.dialect === 'sqlite' && !reader.sees('CHECK') && reader.peek(2).key !== 'CHECK')
        reader.fail();
      return void this.constraints.push(...readConstraint(reader, schema));
    }
    reader.takes('COLUMN');
    const ifNotExists = reader.takes('IF', 'NOT', 'EXISTS');
    if (ifNotExists && schema.findIn(table.columns, reader.token.text)) return reader.skipItem();
    const definitions: ColumnDefinition[] = [];
    const read = (): void => readItem(this.step, definitions, this.constraints);
    if (reader.sees('(')) reader.list(read);
    else read();
    const place = this.readPosition();
    this.columnChanges.push(() => {
      for (const definition of definitions) {
        if (ifNotExists && schema.findIn(table.columns, definition.column.name)) continue;
        const column = columnIn(table, definition, schema);
        table.columns.push(column);
        place(column);
      }
    });
  }

  private readDrop(): void {
    const { reader, schema, table } = this;
    if (reader.dialect === 'mysql') {
      if (reader.takes('PRIMARY', 'KEY')) return dropIndex(table, 'PRIMARY', false, schema);
      if (reader.takes('CHECK') || reader.sees('SYSTEM', 'VERSIONING')) return reader.skipItem();
    }
    const isReference = reader.takes('FOREIGN', 'KEY');
    const isConstraint = reader.takes('CONSTRAINT');
    const isIndex = reader.dialect === 'mysql' && reader.takesOneOf('INDEX', 'KEY');
    reader.takes('COLUMN');
    const ifExists = reader.takes('IF', 'EXISTS');
    const name = reader.word();
    reader.takesOneOf('RESTRICT', 'CASCADE');
    if (isIndex) return dropIndex(table, name, ifExists, schema);
    if (!isReference && !isConstraint) {
      if (!ifExists || schema.findIn(table.columns, name)) this.dropColumn(schema.columnOf(table, name));
      return;
    }
    if (reader.dialect === 'sqlite')
      throw new NotReplayed('the names of constraints are not followed on SQLite');
    const reference = schema.referenceOf(table, name);
    if (reference) table.references = table.references.filter((other) => other !== reference);
    else if (isReference && !ifExists)
      throw new Conflict('missing', `the foreign key ${name} of ${table.name}`);
    // Any other constraint is a CHECK.
    else if (isConstraint && /primary|unique/.test(schema.findIn(table.indexes, name)?.kind ?? '')) {
      dropIndex(table, name, false, schema);
    }
  }

  private dropColumn(column: Column): void {
    this.table.columns = this.table.columns.filter((other) => other !== column);
    this.droppedColumns.push(column);
  }

  /** MySQL matches keys to columns by name, so a column that is dropped and added at once keeps its keys. */
  private takeOutOfKeys(dropped: Column): void {
    const { table, schema } = this;
    const heir = schema.findIn(table.columns, dropped.name);
    const column = heir && !this.renamedColumns.has(heir) ? heir : undefined;
    for (const index of table.indexes) {
      index.parts = index.parts.flatMap((part) =>
        part.column !== dropped ? part : column ? { ...part, column } : [],
      );
    }
    table.indexes = table.indexes.filter(({ parts }) => parts.length > 0);
    table.references = table.references.filter(({ columns }) => !columns.includes(dropped));
  }

  private readAlter(): void {
    const { reader, schema, table } = this;
    if (reader.dialect === 'mysql' && reader.takesOneOf('INDEX', 'KEY', 'CHECK', 'CONSTRAINT'))
      return reader.skipItem();
    reader.takes('COLUMN');
    if (reader.takes('IF', 'EXISTS') && !schema.findIn(table.columns, reader.token.text))
      return reader.skipItem();
    const name = reader.word();
    // libSQL redefines a column so.
    if (reader.takes('TO')) return this.redefine(name, readColumn(reader, schema));
    if (reader.takes('SET', 'DEFAULT') || reader.takes('DROP', 'DEFAULT')) return reader.skipItem();
    const column = schema.columnOf(table, name);
    if (reader.takes('SET', 'VISIBLE')) column.invisible = undefined;
    else if (reader.takes('SET', 'INVISIBLE')) column.invisible = true;
    else if (reader.takes('SET', 'NOT', 'NULL')) column.notNull = true;
    else if (reader.takes('DROP', 'NOT', 'NULL')) column.notNull = false;
    else reader.fail();
  }

  private readChange(): void {
    const { reader, schema, table } = this;
    const renames = reader.skip().key === 'CHANGE';
    reader.takes('COLUMN');
    if (reader.takes('IF', 'EXISTS') && !schema.findIn(table.columns, reader.token.text))
      return reader.skipItem();
    const name = renames ? reader.word() : reader.token.text;
    this.redefine(name, readColumn(reader, schema));
  }

  /** Keys hold the column itself, so it is changed in place. */
  private redefine(name: string, definition: ColumnDefinition): void {
    const { schema, table } = this;
    const column = schema.columnOf(table, name);
    const place = this.readPosition();
    if (definition.column.name !== column.name) this.renamedColumns.set(column, definition.column);
    this.constraints.push(...definition.constraints);
    this.columnChanges.push(() => {
      const { type, notNull, collation, invisible, generated } = columnIn(table, definition, schema);
      Object.assign(column, { type, notNull, collation, invisible, generated });
      place(column);
    });
  }

  private readRename(): void {
    const { reader, schema, table } = this;
    const isIndex = reader.dialect === 'mysql' && reader.takesOneOf('INDEX', 'KEY');
    if (!isIndex && !reader.takes('COLUMN') && reader.peek(1).key !== 'TO') {
      reader.takesOneOf('TO', 'AS');
      return void (this.newName = reader.tableName());
    }
    const ifExists = reader.takes('IF', 'EXISTS');
    const name = reader.word();
    reader.expect('TO');
    const newName = reader.name();
    if (
      table.problem ||
      (ifExists && !schema.findIn<{ name?: string }>(isIndex ? table.indexes : table.columns, name))
    )
      return;
    if (!isIndex) return void this.renamedColumns.set(schema.columnOf(table, name), newName);
    const index = schema.findIn(table.indexes, name);
    if (!index) throw new Conflict('missing', `the index ${name} of ${table.name}`);
    this.renamedIndexes.push(() => {
      index.name = newName.name;
      if (index.kind === 'implied') index.kind = 'plain';
    });
  }

  /** Reads FIRST or AFTER, and gives what moves a column there. */
  private readPosition(): (column: Column) => void {
    const { reader, schema, table } = this;
    if (reader.dialect === 'sqlite') return () => undefined;
    const after = reader.takes('AFTER') ? reader.word() : undefined;
    if (after === undefined && !reader.takes('FIRST')) return () => undefined;
    return (column) => {
      table.columns.splice(table.columns.indexOf(column), 1);
      const position = after === undefined ? 0 : table.columns.indexOf(schema.columnOf(table, after)) + 1;
      table.columns.splice(position, 0, column);
    };
  }
}
