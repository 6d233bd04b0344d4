// What in a MySQL or MariaDB schema stands in the way of a change.
import type { ColumnInfo, TableInfo } from '../core/catalog';
import { sumOf } from '../core/collections';
import { isLocalRefusal } from '../core/errors';
import type { Hop } from '../design/analysis';
import { listedAt } from '../design/labels';
import type { DataAccess } from '../profile/data';
import type { TableKey } from '../rank/links';
import { hasWord, parseDefinition, type Definition } from './definition';
import { mayBreak, READERS } from './mysql-readers';
import { mysqlScript } from './mysql-script';
import type { StoredSchema } from './stored-schema';

/** InnoDB's limits on an index: in characters of four bytes, and in columns. */
const LONGEST_KEY = 768;
const WIDEST_KEY = 16;

/** `tables` are all those that may have to change. */
export async function mysqlSchema(tables: Iterable<TableInfo>, data: DataAccess): Promise<StoredSchema> {
  const { catalog, database, budget } = data;
  const readers = (await database.query(`SELECT name, body FROM ${READERS}`, Infinity, budget)).rows;
  const definitions = new Map<TableInfo, Definition | string>();
  for (const table of tables) definitions.set(table, await readDefinition(table, data));
  const definitionOf = (table: TableInfo): Definition => definitions.get(table) as Definition;
  const isPartitioned = (table: TableInfo): boolean =>
    hasWord(definitionOf(table).options.tokens, 'PARTITION');

  const schema: StoredSchema = {
    dialect: 'mysql',
    takenNames: new Set(catalog.tables.map(({ name }) => name.toLowerCase())),
    definitionOf,
    frozen(table) {
      const definition = definitions.get(table);
      return typeof definition === 'string' ? definition : undefined;
    },
    readerOf(table, column, change) {
      const reader = readers.find(([, body]) => body && mayBreak(body, table, [column], change));
      return (
        reader && `the ${reader[0]} ${change === 'added' ? 'may break or fire if it comes' : 'may use it'}`
      );
    },
    unfitAsKey: (key, of) =>
      of === 'own table' && isPartitioned(key.table)
        ? `${key.table.name} is partitioned`
        : unfitForIndex(key),
    unfitForLinks(table) {
      if (isPartitioned(table)) return `${table.name} is partitioned, and so takes no foreign key`;
      const isInnoDb = hasWord(definitionOf(table).options.tokens, 'ENGINE', '=', 'INNODB');
      return isInnoDb ? undefined : `the engine of ${table.name} has no foreign keys`;
    },
    mismatchOf: (hop) => Promise.resolve(mismatchOf(hop)),
    scriptOf: (plan) => mysqlScript(plan, schema, data),
  };
  return schema;
}

/** A string says why the table cannot be changed. */
async function readDefinition(table: TableInfo, data: DataAccess): Promise<Definition | string> {
  const { name } = table;
  if (table.schema !== data.catalog.defaultSchema) return `${name} is in another database`;
  if (table.mayHideColumns || table.unreadableColumns?.length)
    return `this account cannot read all of ${name}`;
  try {
    const sql = await data.database.createStatement!(table, data.withFreshBudget().budget);
    // Whatever the mode, this statement escapes with backslashes.
    const definition = parseDefinition(table, sql, { ...data.catalog.syntax, noBackslashEscapes: false });
    const { tokens } = definition.options;
    if (hasWord(tokens, 'SYSTEM', 'VERSIONING')) return `${name} keeps the history of its rows`;
    const isOwn = ['INNODB', 'MYISAM', 'ARIA'].some((engine) => hasWord(tokens, 'ENGINE', '=', engine));
    return isOwn ? definition : `${name} is not an InnoDB, MyISAM or Aria table`;
  } catch (error) {
    if (!isLocalRefusal(error)) throw error;
    return `the definition of ${name} could not be read: ${error.message}`;
  }
}

function unfitForIndex({ table, key }: TableKey): string | undefined {
  const columns = key.map((position) => table.columns[position]);
  if (key.length > WIDEST_KEY || sumOf(columns, keyLength) > LONGEST_KEY) {
    return `${listedAt(table, key)} is too long to be a key`;
  }
  const virtual = columns.find(({ generated }) => generated === 'virtual');
  return virtual && `${virtual.name} is a virtual column, which takes no foreign key`;
}

function keyLength({ type }: ColumnInfo): number {
  if (/^(\w*text|\w*blob|json|geom|point|linestring|polygon|multi|vector)/i.test(type)) return Infinity;
  return Number(/^(?:var)?(?:char|binary)\((\d+)\)/i.exec(type)?.[1] ?? 8);
}

function mismatchOf({ child, parent }: Hop): string | undefined {
  // The length of a string, and the display width of an integer, may differ.
  const kindOf = ({ type, collation }: ColumnInfo): string =>
    `${type.replace(/^(?:var)?(char|binary)\(\d+\)|(int)\(\d+\)| zerofill/gi, '$1$2')} ${collation}`;
  const pairs = child.key.map((column, i) => [
    child.table.columns[column],
    parent.table.columns[parent.key[i]],
  ]);
  const pair = pairs.find(([ours, theirs]) => kindOf(ours) !== kindOf(theirs));
  const [ours, theirs] = (pair ?? []).map(({ type, collation }) => [type, collation].join(' ').trim());
  return pair && `the types differ, ${ours} against ${theirs}`;
}
