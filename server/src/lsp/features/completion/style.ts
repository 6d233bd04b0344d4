import type { TableInfo } from '../../../core/catalog';
import type { Join, SourceColumn } from '../../../sql/blocks';
import { isKeyword } from '../../../sql/keywords';
import { nameAsWritten } from '../../../sql/names';
import type { Caret } from './caret';

export const LONGEST_ALIAS = 3;

/** Writes SQL the way that the statement at the caret is written. */
export class Style {
  private readonly text: string;
  private readonly lowersKeywords: boolean;
  private readonly lowersNames: boolean;

  constructor(private readonly caret: Caret) {
    const { statement, mentions, catalog } = caret.resolved;
    this.text = statement.text;
    const keyword = caret.before.findLast(({ kind, key }) => kind === 'word' && isKeyword(key))?.text ?? '';
    this.lowersKeywords = isLowerCase(keyword);
    const withCapitals = mentions.filter(({ table, column }) => !isLowerCase(column ?? table.name));
    this.lowersNames =
      !catalog.caseSensitiveTables &&
      withCapitals.length > 0 &&
      withCapitals.every(({ range }) => isLowerCase(this.text.slice(range.start, range.end)));
  }

  keyword(word: string): string {
    return this.lowersKeywords ? word.toLowerCase() : word;
  }

  /** An alias or the name of a CTE, which keeps its letters. */
  own(name: string): string {
    return nameAsWritten(name, this.caret.resolved.catalog.syntax.dialect);
  }

  /** A name from the catalog. Databases fold only the letters A to Z for certain. */
  name(name: string): string {
    return this.own(this.lowersNames ? name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : name);
  }

  table({ schema, name }: TableInfo): string {
    const { statement, catalog } = this.caret.resolved;
    const isAtHand = schema === (statement.schema ?? catalog.defaultSchema);
    return isAtHand ? this.name(name) : `${this.own(schema)}.${this.name(name)}`;
  }

  column({ source, name }: SourceColumn): string {
    return `${this.own(source.alias)}.${this.name(name)}`;
  }

  /** The space between a table and its alias, with AS if the statement has that. */
  get beforeAlias(): string {
    const hasAs = this.caret.blocks[0].sources.some(
      ({ nameRange, aliasRange }) =>
        aliasRange && /\bas\s*$/i.test(this.text.slice(nameRange.end, aliasRange.start)),
    );
    return hasAs ? ` ${this.keyword('AS')} ` : ' ';
  }

  /** What begins a further join like this one: its keywords, on a new line if it has a line of its own. */
  another({ keyword }: Join): string {
    const margin = /\r?\n[ \t]*$/.exec(this.text.slice(0, keyword.start))?.[0];
    return `${margin ?? ' '}${this.text.slice(keyword.start, keyword.end)} `;
  }

  /** The name's initials, or else its first letters. A numbered one is only a stopgap. */
  aliasFor(name: string, alsoTaken?: string): { alias: string; isStopgap: boolean } {
    const sources = this.caret.resolved.blocks.flatMap((block) => block.sources);
    const taken = new Set(
      [alsoTaken, ...sources.map(({ alias }) => alias)].map((alias) => alias?.toUpperCase()),
    );
    const isFree = (alias: string): boolean =>
      !taken.has(alias.toUpperCase()) && !isKeyword(alias.toUpperCase());
    const words = name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+/gu) ?? ['t'];
    const initials = words
      .map(([letter]) => letter)
      .join('')
      .slice(0, LONGEST_ALIAS);
    const isRepeat = sources.some(({ table }) => table?.name === name);
    const named = [
      initials,
      ...(isRepeat ? [] : [2, LONGEST_ALIAS].map((length) => words.join('').slice(0, length))),
    ].find(isFree);
    let number = 2;
    while (!isFree(initials + number)) number++;
    const aliases = sources.filter(({ aliasRange }) => aliasRange);
    const isUpper =
      aliases.length > 0 &&
      aliases.every(({ alias }) => alias === alias.toUpperCase() && !isLowerCase(alias));
    const alias = named ?? initials + number;
    return { alias: isUpper ? alias.toUpperCase() : alias.toLowerCase(), isStopgap: !named };
  }
}

function isLowerCase(text: string): boolean {
  return text === text.toLowerCase();
}
