// Names for new tables and moved columns, in the style of those that the schema has.
import pluralize from 'pluralize';
import type { TableInfo } from '../core/catalog';
import { namesAt } from '../core/tables';
import { soundsLikeIdentifier, withoutInitials, wordsOf } from '../rank/name-hints';
import { isKeyword } from '../sql/keywords';

/** MySQL allows 64 characters, and derives the names of constraints from that of their table. */
const LONGEST_NAME = 50;
/** The last word of `order_no` says nothing about what its table would hold. */
const LABEL = /^(id|key|no|nr|num|number|name)$/;
/** Nobody calls a table `types` without saying of what. */
const VAGUE = /^(.{0,2}|key|num|number|name|code|type|kind|status|class|group|level|label|value|sqlite.*)$/;

export class Namer {
  private readonly taken: Set<string>;
  private readonly tableNames: string[];

  constructor(tables: readonly TableInfo[], takenNames: ReadonlySet<string>) {
    this.taken = new Set(takenNames);
    this.tableNames = tables.map(({ name }) => name);
  }

  /** For a table that holds `columns` for each value of `key`: `customer_id` gives `customers`. */
  tableFor(table: TableInfo, key: readonly number[], columns: readonly number[]): string {
    const isPlural = most(this.tableNames, (name) => pluralize.isPlural(wordsOf(name).at(-1) ?? ''));
    const numbered = (words: string[]): string[] =>
      words.map((word, i) =>
        isPlural && i === words.length - 1 && word.length > 2 ? pluralize.plural(word) : word,
      );
    const subject = [...new Set(namesAt(table, key).flatMap(subjectWords))];
    const byKey = [...wordsOf(table.columns[columns[0]].name), 'by', ...subject];
    const choices = [
      // Several columns together seldom stand for a thing that has a name.
      ...(key.length > 1 && columns.length === 1 ? [byKey] : []),
      ...(VAGUE.test(subject.join('_')) ? [] : [numbered(subject)]),
      numbered([...new Set([...singularWords(table), ...subject])]),
      byKey,
    ];
    const names = choices
      .map((words) => styled(words, this.tableNames))
      .filter((name) => name !== '' && !isKeyword(name.toUpperCase()));
    const name = firstFree(names, this.taken);
    this.taken.add(name.toLowerCase());
    return name;
  }
}

/** The column's own name, unless its new table has that: then `price` of `lines` becomes `line_price`. */
export function columnNameIn(taken: readonly string[], table: TableInfo, column: number): string {
  const { name } = table.columns[column];
  const lowered = new Set(taken.map((other) => other.toLowerCase()));
  if (!lowered.has(name.toLowerCase())) return name;
  return firstFree([styled([...singularWords(table), ...wordsOf(name)], taken)], lowered);
}

/** The first of the names that is free, or else the last with a number. `taken` is in lower case. */
export function firstFree(names: readonly string[], taken: ReadonlySet<string>): string {
  const choices = names.map((name) => [...name].slice(0, LONGEST_NAME).join('').trimEnd());
  let free = choices.find((name) => !taken.has(name.toLowerCase()));
  for (let n = 2; free === undefined || taken.has(free.toLowerCase()); n++) free = `${choices.at(-1)}_${n}`;
  return free;
}

function subjectWords(column: string): string[] {
  const words = wordsOf(withoutInitials(column));
  const last = words.at(-1) ?? '';
  if (words.length > 1 && LABEL.test(last)) return words.slice(0, -1);
  if (last === 'cd') return [...words.slice(0, -1), 'code'];
  const stem = soundsLikeIdentifier(last) ? last.replace(/(?<=.{3})(id|key)$/, '') : last;
  return [...words.slice(0, -1), stem].filter((word) => word !== '');
}

function singularWords({ name }: TableInfo): string[] {
  return wordsOf(name).map((word, i, words) => (i === words.length - 1 ? pluralize.singular(word) : word));
}

function styled(words: readonly string[], examples: readonly string[]): string {
  if (most(examples, (name) => /\p{Lu}/u.test(name) && !/\p{Ll}/u.test(name)))
    return words.join('_').toUpperCase();
  if (!most(examples, (name) => /^\p{Lu}/u.test(name))) return words.join('_');
  const separator = most(examples, (name) => name.includes('_')) ? '_' : '';
  return words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join(separator);
}

function most(names: readonly string[], test: (name: string) => boolean): boolean {
  return 2 * names.filter(test).length > names.length;
}
