// A schema as its DDL has shaped it so far.
import type { ColumnInfo, Dialect } from '../../core/catalog';
import { Conflict, type Name, type TableName } from './reader';

export interface Column extends Name {
  type: string;
  notNull: boolean;
  collation?: string;
  invisible?: boolean;
  generated?: ColumnInfo['generated'];
}

export interface IndexPart {
  /** Absent for an expression. */
  column?: Column;
  collation?: string;
  /** MySQL indexes only so many characters. */
  prefix?: number;
}

export interface Index {
  /** Absent until MySQL would choose one, and for SQLite's constraints. */
  name?: string;
  /** `implied`: MySQL made it for a foreign key, and drops it when another index can serve. */
  kind: 'primary' | 'unique' | 'plain' | 'implied' | 'search';
  parts: IndexPart[];
  partial?: boolean;
  /** Written as a column's PRIMARY KEY DESC, which SQLite does not make the rowid. */
  descending?: boolean;
}

export interface Reference {
  name?: string;
  /** As in FOREIGN KEY name (…), by which MariaDB knows the key too. */
  indexName?: string;
  columns: Column[];
  parentSchema: string;
  parentTable: string;
  parentColumns: string[];
}

export interface Table extends Name {
  /** HOME, TEMPORARY, or the name of another MySQL database. */
  schema: string;
  columns: Column[];
  indexes: Index[];
  references: Reference[];
  /** For the text columns that MySQL adds to it. */
  collation?: string;
  engine?: string;
  /** SQLite's WITHOUT ROWID and STRICT. */
  options?: string[];
  /** What follows USING in a virtual table. */
  module?: string;
  view?: { query: string; columnNames?: string[] };
  /** Why what is known of it cannot be trusted. */
  problem?: string;
}

/** The project's own database, whose name its DDL may never give. */
export const HOME = '';
export const TEMPORARY = '\0temporary';

export class Schema {
  /** What the DDL calls HOME. */
  homeName?: string;
  /** Where unqualified names are. */
  current = HOME;
  readonly functions = new Set<string>();
  /** The default collation of each MySQL database that states one. */
  readonly collations = new Map<string, string | undefined>();
  /** SQLite's pragmas that decide what follows a renamed table. */
  readonly pragmas = { legacyAlterTable: false, foreignKeys: false };
  private readonly byName = new Map<string, Table>();

  constructor(readonly dialect: Dialect) {}

  get tables(): Table[] {
    return [...this.byName.values()];
  }

  /** SQLite knows only the case of ASCII letters. */
  fold(name: string): string {
    return this.dialect === 'mysql'
      ? name.toLowerCase()
      : name.replace(/[A-Z]+/g, (run) => run.toLowerCase());
  }

  same(one: string | undefined, other: string): boolean {
    return one === other || (one?.length === other.length && this.fold(one) === this.fold(other));
  }

  /** The first database that is used is the project's own. */
  use(database: string): void {
    this.homeName ??= database;
    this.current = this.schemaOf({ qualifier: database, name: '' });
  }

  schemaOf({ qualifier, name }: Pick<TableName, 'qualifier' | 'name'>): string {
    if (qualifier === undefined) return this.current;
    if (this.dialect === 'sqlite') {
      return this.same(qualifier, 'main') ? HOME : this.same(qualifier, 'temp') ? TEMPORARY : qualifier;
    }
    if (this.byName.size === 0 || this.at(HOME, name)) this.homeName ??= qualifier;
    return this.same(this.homeName, qualifier) ? HOME : qualifier;
  }

  at(schema: string, name: string): Table | undefined {
    return this.byName.get(this.keyOf({ schema, name }));
  }

  find(name: Pick<TableName, 'qualifier' | 'name'>): Table | undefined {
    const temporary = name.qualifier === undefined ? this.at(TEMPORARY, name.name) : undefined;
    return temporary ?? this.at(this.schemaOf(name), name.name);
  }

  require(name: TableName): Table {
    const table = this.find(name);
    if (!table) throw new Conflict('missing', `the table ${name.name}`);
    return table;
  }

  add({ name, place }: Name, schema: string): Table {
    const table: Table = { name, place, schema, columns: [], indexes: [], references: [] };
    this.insert(table);
    return table;
  }

  insert(table: Table): void {
    if (this.at(table.schema, table.name)) throw new Conflict('taken', `the table ${table.name}`);
    this.byName.set(this.keyOf(table), table);
  }

  drop(table: Table): void {
    this.byName.delete(this.keyOf(table));
  }

  findIn<T extends { name?: string }>(items: readonly T[], name: string): T | undefined {
    return items.find((item) => this.same(item.name, name));
  }

  columnOf(table: Table, name: string): Column {
    const column = this.findIn(table.columns, name);
    if (!column) throw new Conflict('missing', `the column ${table.name}.${name}`);
    return column;
  }

  referenceOf({ references }: Table, name: string): Reference | undefined {
    return this.findIn(references, name) ?? references.find(({ indexName }) => this.same(indexName, name));
  }

  /** On SQLite an index is named without its table. */
  tableWithIndex(name: string): Table | undefined {
    return this.tables.find((table) => this.findIn(table.indexes, name));
  }

  referencesTo({ schema, name }: Table): Reference[] {
    return this.tables.flatMap(({ references }) =>
      references.filter((key) => this.same(key.parentTable, name) && this.same(key.parentSchema, schema)),
    );
  }

  private keyOf({ schema, name }: Pick<Table, 'schema' | 'name'>): string {
    return this.fold(`${schema}\0${name}`);
  }
}
