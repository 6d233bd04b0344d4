// A table's own CREATE TABLE, which holds what the catalog leaves out: defaults, checks, indexes, partitions.
import type { Dialect, Syntax, TableInfo } from '../core/catalog';
import { wordSet } from '../sql/keywords';
import { findNamed, sameName } from '../sql/names';
import { tokenize, type Token } from '../sql/tokens';

/** A stretch of a statement. `text` is as it was written, and starts at the first token. */
export interface Fragment {
  text: string;
  tokens: Token[];
}

/** A column, a constraint or an index within CREATE TABLE. */
export interface Item extends Fragment {
  /** Such as PRIMARY, CHECK or FOREIGN; absent for a column. */
  kind?: string;
  /** The comments that follow it. */
  remark: string;
}

export interface ColumnItem extends Item {
  name: string;
  /** What follows the name and the type: NOT NULL, DEFAULT and so on. */
  clauses: Fragment[];
}

export interface Index {
  name: string;
  /** From its list of columns on. */
  tokens: Token[];
  /** It is an ordinary index, and not unique, on one whole column and all rows. */
  isSimple: boolean;
}

export interface Definition {
  table: TableInfo;
  /** Hidden ones too, so not in step with `table.columns`. */
  columns: ColumnItem[];
  constraints: Item[];
  indexes: Index[];
  options: Fragment;
}

const CONSTRAINTS = ['PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];
const MYSQL_INDEXES = ['KEY', 'FULLTEXT', 'SPATIAL', 'VECTOR'];
const ITEM_KINDS: Record<Dialect, string[]> = {
  sqlite: CONSTRAINTS,
  mysql: [...CONSTRAINTS, ...MYSQL_INDEXES, 'PERIOD'],
};
const COMMON_CLAUSES = 'CONSTRAINT PRIMARY NOT NULL UNIQUE CHECK DEFAULT COLLATE REFERENCES GENERATED AS ON';
/** The words that start a clause of a column. */
const CLAUSES: Record<Dialect, ReadonlySet<string>> = {
  sqlite: wordSet(COMMON_CLAUSES),
  mysql: wordSet(`${COMMON_CLAUSES} AUTO_INCREMENT COMMENT SRID INVISIBLE STORAGE COLUMN_FORMAT`),
};

export function parseDefinition(table: TableInfo, sql: string, syntax: Syntax): Definition {
  const { tokens } = tokenize(sql, syntax);
  const whole = { text: sql.slice(tokens[0].start), tokens };
  const kindOf = (part: readonly Token[]): string | undefined =>
    ITEM_KINDS[syntax.dialect].find((kind) => kind === part[part[0]?.key === 'CONSTRAINT' ? 2 : 0]?.key);

  const body = firstList(tokens);
  // In SQLite the comma between two constraints is optional.
  const parts = splitOutsideBrackets(
    body,
    ({ key }, part) =>
      part.at(-1)!.key === ',' || (['CONSTRAINT', ...CONSTRAINTS].includes(key) && !!kindOf(part)),
  );
  const closing = tokens.indexOf(body.at(-1)!) + 1;
  const items = parts.map((part, i): Item => {
    const comma = part.at(-1)!.key === ',' ? part.pop() : undefined;
    const end = (parts[i + 1]?.[0] ?? tokens[closing]).start;
    const remark = sql.slice((comma ?? part.at(-1)!).end, end).trim();
    return { ...fragmentOf(part, whole), kind: kindOf(part), remark };
  });
  const isIndex = ({ kind }: Item): boolean => MYSQL_INDEXES.includes(kind ?? '');
  return {
    table,
    columns: items
      .filter(({ kind }) => !kind)
      .map((item) => ({ ...item, name: item.tokens[0].text, clauses: clausesOf(item, syntax.dialect) })),
    constraints: items.filter((item) => item.kind && !isIndex(item)),
    indexes: items
      .filter(isIndex)
      .map(({ kind, tokens }) => indexOf(tokens[kind === 'KEY' ? 1 : 2].text, tokens, kind === 'KEY')),
    options: fragmentOf(tokens.slice(closing + 1, -1), whole),
  };
}

export function indexOf(name: string, tokens: readonly Token[], isOrdinary: boolean): Index {
  const rest = tokens.slice(tokens.findIndex(({ key }) => key === '('));
  return {
    name,
    tokens: rest,
    isSimple: isOrdinary && firstList(rest).length === 1 && !hasWord(rest, 'WHERE'),
  };
}

function clausesOf(column: Fragment, dialect: Dialect): Fragment[] {
  const parts = splitOutsideBrackets(column.tokens, ({ key }, part) => {
    if (['DEFAULT', 'NOT', 'SET', 'CONSTRAINT'].includes(part.at(-1)!.key)) return false;
    const next = column.tokens[column.tokens.indexOf(part.at(-1)!) + 2]?.key;
    const goesOn = part[0].key === 'REFERENCES' && (key === 'ON' || next === 'DEFERRABLE');
    return CLAUSES[dialect].has(key) && !goesOn;
  });
  return parts.slice(1).map((part) => fragmentOf(part, column));
}

function splitOutsideBrackets(
  tokens: readonly Token[],
  startsAnother: (token: Token, part: Token[]) => boolean,
): Token[][] {
  const parts: Token[][] = [];
  let depth = 0;
  for (const token of tokens) {
    if (parts.length === 0 || (depth === 0 && startsAnother(token, parts.at(-1)!))) parts.push([]);
    parts.at(-1)!.push(token);
    depth += Number(token.key === '(') - Number(token.key === ')');
  }
  return parts;
}

export function fragmentOf(tokens: Token[], within: Fragment): Fragment {
  const { start } = within.tokens[0];
  const text =
    tokens.length > 0 ? within.text.slice(tokens[0].start - start, tokens.at(-1)!.end - start) : '';
  return { text, tokens };
}

/** The tokens within the first parentheses: the columns of a key or an index. */
export function firstList(tokens: readonly Token[]): Token[] {
  const start = tokens.findIndex(({ key }) => key === '(') + 1;
  let end = start;
  for (let depth = 1; depth > 0 && end < tokens.length; end++) {
    depth += Number(tokens[end].key === '(') - Number(tokens[end].key === ')');
  }
  return tokens.slice(start, end - 1);
}

export function itemOf({ table, columns }: Definition, column: number): ColumnItem {
  return findNamed(columns, table.columns[column].name)!;
}

export function clausesIn({ clauses }: ColumnItem, ...words: string[]): Fragment[] {
  return clauses.filter(({ tokens }) => words.includes(tokens[0].key));
}

export function hasClause(item: ColumnItem, ...words: string[]): boolean {
  return clausesIn(item, ...words).length > 0;
}

/** The FOREIGN KEY constraints that a column is part of. */
export function foreignKeyItems({ table, constraints }: Definition, column: number): Item[] {
  const { name } = table.columns[column];
  return constraints.filter(({ kind, tokens }) => kind === 'FOREIGN' && mentions(firstList(tokens), name));
}

/** Each of a column's foreign keys, from REFERENCES on. */
export function referenceClauses(definition: Definition, column: number): Fragment[] {
  const tails = foreignKeyItems(definition, column).map((item) =>
    fragmentOf(item.tokens.slice(item.tokens.findIndex(({ key }) => key === 'REFERENCES')), item),
  );
  return [...clausesIn(itemOf(definition, column), 'REFERENCES'), ...tails];
}

export function mentions(tokens: readonly Token[], name: string): boolean {
  return tokens.some(({ kind, text }) => kind !== 'symbol' && sameName(text, name));
}

/** Whether these keywords stand in a row. */
export function hasWord(tokens: readonly Token[], ...words: string[]): boolean {
  return tokens.some((_, at) => words.every((word, i) => tokens[at + i]?.key === word));
}
