// The keys that a column may refer to, by the ways in which its name may spell them.
import type { Catalog, TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import { declaredKeys, isPrimaryKey, namesAt } from '../core/tables';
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
import { positionsIn } from '../sql/names';

/**
 * `table` and `prefixed table` lead from a table's name to its main key, the latter without the first words,
 * as in `wp_posts`. `key` is the name of a column that is meant as a key, and `column` that of one that may be.
 */
type Spelling = 'table' | 'prefixed table' | 'key' | 'column' | 'initial' | 'composite';

const GENERIC = /^(id|row ?id|oid|pk|key|code|uuid|guid|no|num|number|name|index)$/;
/** Past this a name is ambiguous anyway, and a schema of look-alike tables stays cheap. */
const MOST_ENTRIES = 9;
const SHORTEST_ABBREVIATION = 3;

export class KeyIndex {
  private readonly entries = new Map<string, TableKey[]>();

  constructor(keys: readonly TableKey[]) {
    for (const key of keys) {
      for (const [spelling, text] of spellingsOf(key)) {
        const entries = obtain(this.entries, `${key.table.schema}\0${spelling}\0${text}`, () => []);
        if (entries.length < MOST_ENTRIES && !entries.includes(key)) entries.push(key);
      }
    }
  }

  /** Looks in the schema of this table. */
  finder({ schema }: TableInfo): (spelling: Spelling, text: string) => TableKey[] {
    return (spelling, text) => this.entries.get(`${schema}\0${spelling}\0${text}`) ?? [];
  }

  /** The main keys of the tables that the stem may be short for, as `dept` is for `departments`. */
  abbreviatedBy(child: TableInfo, stem: string): TableKey[] {
    if (stem.length < SHORTEST_ABBREVIATION) return [];
    return this.finder(child)('initial', stem.slice(0, 2)).filter(({ table }) => {
      let matched = 0;
      for (const letter of stemOf(table.name)) if (letter === stem[matched]) matched++;
      return table !== child && matched === stem.length;
    });
  }

  /** The composite keys with a column of this name. */
  compositesWith(child: TableInfo, column: string): TableKey[] {
    return this.finder(child)('composite', subjectOf(column));
  }
}

/** The declared keys. A table that was imported without constraints still has a column that is meant as one. */
export function meantKeys(catalog: Catalog): TableKey[] {
  return catalog.tables
    .filter(({ kind, module, problem }) => kind === 'table' && !module && !problem)
    .flatMap((table) => {
      const declared = declaredKeys(table);
      const named = table.columns.filter(({ name }) => namesItsRows(name, table)).map(({ name }) => [name]);
      return (declared.length > 0 ? declared : named).map((names) => ({
        table,
        key: positionsIn(table, names),
      }));
    });
}

function spellingsOf({ table, key }: TableKey): [Spelling, string][] {
  const names = namesAt(table, key);
  if (names.length > 1) return names.map((name) => ['composite', subjectOf(name)]);

  const [name] = names;
  const isPrimary = isPrimaryKey(table, names);
  const isFirstOfKeyless = key[0] === 0 && table.primaryKey.length === 0;
  const spellings: [Spelling, string][] = [];
  if (isPrimary || namesItsRows(name, table) || (isFirstOfKeyless && soundsLikeIdentifier(name))) {
    const words = wordsOf(table.name);
    spellings.push(['table', stemOf(table.name)], ['initial', stemOf(table.name).slice(0, 2)]);
    for (let start = 1; start < words.length; start++)
      spellings.push(['prefixed table', stemOf(words.slice(start).join(' '))]);
  }
  const bare = withoutInitials(name);
  if (isGeneric(bare)) return spellings;
  if (isPrimary || soundsLikeIdentifier(bare)) spellings.push(['key', plainName(bare)]);
  if (isPrimary || isFirstOfKeyless || soundsLikeIdentifier(bare))
    spellings.push(['column', plainName(name)]);
  return spellings;
}

function namesItsRows(column: string, table: TableInfo): boolean {
  return plainName(column) === 'id' || (soundsLikeIdentifier(column) && isNamedAfter(column, table.name));
}

export function isGeneric(name: string): boolean {
  return GENERIC.test(wordsOf(name).join(' '));
}
