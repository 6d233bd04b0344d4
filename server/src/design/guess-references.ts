// Which tables a column may refer to, going by names alone. The data then has to bear it out.
import type { Catalog, TableInfo } from '../core/catalog';
import { isSubset, obtain } from '../core/collections';
import { declaredKeys, isInForeignKey, isNumeric, isPrimaryKey, namesAt } from '../core/tables';
import { positionsIn } from '../sql/names';
import type { TableKey } from '../rank/links';
import {
  isNamedAfter,
  plainName,
  soundsLikeIdentifier,
  stemOf,
  subjectOf,
  withoutInitials,
  wordsOf,
} from '../rank/name-hints';

export interface Guess {
  key: number[];
  /** The parents that fit its name equally well. */
  parents: TableKey[];
}

/** A name that fits more tables than this points to none of them. */
const MOST_PARENTS = 4;
const GENERIC = /^(id|row ?id|oid|pk|key|code|uuid|guid|no|num|number|name)$/;

const keysByCatalog = new WeakMap<Catalog, Map<string, TableKey[]>>();

export function guessReferences(table: TableInfo, catalog: Catalog): Guess[] {
  const index = obtain(keysByCatalog, catalog, () => keysBySpelling(catalog));
  const find = (spelling: string): TableKey[] => index.get(`${table.schema}\0${spelling}`) ?? [];

  const guesses = table.columns.flatMap(({ name }, position): Guess[] => {
    const isOwnIdentifier = soundsLikeIdentifier(name) && subjectOf(name) === stemOf(table.name);
    if (isInForeignKey(table, name) || isGeneric(name) || isOwnIdentifier) return [];
    const fits = (parent: TableKey): boolean => mayRefer({ table, key: [position] }, parent);
    const parents = spellingsOf(name)
      .map((spelling) => find(spelling).filter(fits))
      .find((found) => found.length > 0);
    const composite = find(`first ${plainName(name)}`).flatMap((parent) => compositeGuess(table, parent));
    return [...(parents ? [{ key: [position], parents }] : []), ...composite.slice(0, MOST_PARENTS)];
  });
  return guesses.filter(({ parents }) => parents.length <= MOST_PARENTS);
}

/** Whether names and types allow for a reference between single columns, however they were paired. */
export function mayRefer(child: TableKey, parent: TableKey): boolean {
  const [from, to] = [child, parent].map(({ table, key }) => table.columns[key[0]]);
  if (from === to) return false;
  if (isNumeric(from) !== isNumeric(to) && from.family !== 'other' && to.family !== 'other') return false;
  if (parent.table.foreignKeys.some((key) => isSubset(key.columns, [to.name]))) return false;
  // Small sequences of row numbers contain one another, so a table's own key needs a name that says so.
  const isOwnKey = declaredKeys(child.table).some((key) => isSubset(key, [from.name]));
  return (
    !isOwnKey || (isNamedAfter(from.name, parent.table.name) && !isNamedAfter(from.name, child.table.name))
  );
}

/** From the most specific on: `billing_address_id` may name billing addresses, or else addresses. */
function spellingsOf(name: string): string[] {
  const words = wordsOf(name.replace(/\d+$/, ''));
  const endings = words
    .map((_, start) => words.slice(start).join(' '))
    .filter((ending) => !isGeneric(ending));
  if (!soundsLikeIdentifier(name)) {
    return [`key ${plainName(name)}`, ...(/s$/i.test(name) ? [] : [`table ${stemOf(name)}`])];
  }
  return endings.flatMap((ending) => [`table ${subjectOf(ending)}`, `key ${plainName(ending)}`]);
}

function compositeGuess(table: TableInfo, parent: TableKey): Guess[] {
  const key = parent.key.map((position) =>
    table.columns.findIndex(({ name }) => plainName(name) === plainName(parent.table.columns[position].name)),
  );
  if (parent.table === table || key.includes(-1)) return [];
  const names = namesAt(table, key);
  const isOwnKey = declaredKeys(table).some((own) => isSubset(own, names));
  const isDeclared = names.every((name) => isInForeignKey(table, name));
  return isOwnKey || isDeclared || names.some(isGeneric) ? [] : [{ key, parents: [parent] }];
}

function keysBySpelling(catalog: Catalog): Map<string, TableKey[]> {
  const index = new Map<string, TableKey[]>();
  for (const table of catalog.tables.filter(({ kind, problem }) => kind === 'table' && !problem)) {
    for (const names of referableKeys(table)) {
      for (const spelling of spellingsOfKey(table, names)) {
        const entries = obtain(index, `${table.schema}\0${spelling}`, () => []);
        // Past the limit the name is ambiguous anyway, and a schema of look-alike tables stays cheap.
        if (entries.length <= 2 * MOST_PARENTS) entries.push({ table, key: positionsIn(table, names) });
      }
    }
  }
  return index;
}

/** A table that was imported without constraints still has a column that is meant as its key. */
function referableKeys(table: TableInfo): string[][] {
  const declared = declaredKeys(table);
  if (declared.length > 0) return declared;
  return table.columns.filter(({ name }) => namesItsRows(name, table)).map(({ name }) => [name]);
}

function spellingsOfKey(table: TableInfo, [name, ...others]: string[]): string[] {
  if (others.length > 0) return [`first ${plainName(name)}`];
  const isPrimary = isPrimaryKey(table, [name]);
  const spellings = isPrimary || namesItsRows(name, table) ? [`table ${stemOf(table.name)}`] : [];
  const bare = withoutInitials(name);
  if (!isGeneric(bare) && (isPrimary || soundsLikeIdentifier(bare))) spellings.push(`key ${plainName(bare)}`);
  return spellings;
}

function namesItsRows(column: string, table: TableInfo): boolean {
  return plainName(column) === 'id' || (soundsLikeIdentifier(column) && isNamedAfter(column, table.name));
}

function isGeneric(name: string): boolean {
  return GENERIC.test(wordsOf(name).join(' '));
}
