// What a name in a statement stands for.
import type { ColumnInfo, TableInfo } from '../../core/catalog';
import { covers, type Range } from '../../core/range';
import type { Block, ResolvedStatement, Source, SourceColumn } from '../../sql/blocks';
import { findNamed, sameName } from '../../sql/names';
import { tokenize } from '../../sql/tokens';

export type Named = { range: Range } & (
  | { kind: 'table'; table: TableInfo }
  /** An alias, where it is given or used, or the name of a CTE. */
  | { kind: 'source'; source: Source; isQualifier?: boolean }
  | { kind: 'column'; column?: SourceColumn; base?: { table: TableInfo; column: ColumnInfo } }
);

export function nameAt(resolved: ResolvedStatement, offset: number): Named | undefined {
  const isHere = (range: Range | undefined): range is Range => range !== undefined && covers(range, offset);
  const reference = resolved.references.findLast(({ expression }) => isHere(expression.name.range));
  if (reference) {
    const { expression, column } = reference;
    return { kind: 'column', range: expression.name.range, column, base: column.base };
  }
  const mention = resolved.mentions.findLast(({ range }) => isHere(range));
  if (mention) {
    const { range, table } = mention;
    const column = mention.column === undefined ? undefined : findNamed(table.columns, mention.column);
    return column ? { kind: 'column', range, base: { table, column } } : { kind: 'table', range, table };
  }
  for (const source of resolved.blocks.flatMap(({ sources }) => sources)) {
    const range = [source.aliasRange, source.cte && source.nameRange].find(isHere);
    if (range) return { kind: 'source', range, source };
  }
  const defined = resolved.ctes.find(({ cte }) => isHere(cte.name.range));
  if (defined) return { kind: 'source', range: defined.cte.name.range, source: sourceOf(defined) };
  return qualifierAt(resolved, offset);
}

export function tableOf(named: Named): TableInfo | undefined {
  if (named.kind === 'table') return named.table;
  return named.kind === 'source' ? named.source.table : named.base?.table;
}

/** The innermost first. */
export function blocksAround({ blocks }: ResolvedStatement, offset: number): Block[] {
  // ORDER BY lies outside its block's own range.
  const isAround = ({ range, query }: Block): boolean =>
    covers(range, offset) || (query.terms.length === 1 && range.start <= offset && offset <= query.range.end);
  return blocks.filter(isAround).sort((a, b) => b.range.start - a.range.start);
}

export function sourceCalled(alias: string, blocks: readonly Block[]): Source | undefined {
  return blocks.flatMap(({ sources }) => sources).find((source) => sameName(source.alias, alias));
}

/** Goes by the tokens, so that it works for `alias.*` and for tables that are unknown. */
function qualifierAt(resolved: ResolvedStatement, offset: number): Named | undefined {
  if (resolved.blocks.length === 0) return undefined;
  const { tokens } = tokenize(resolved.statement.text, resolved.catalog.syntax);
  const token = tokens.find((one, at) => covers(one, offset) && tokens[at + 1]?.key === '.');
  const source = token && sourceCalled(token.text, blocksAround(resolved, offset));
  return (
    source && { kind: 'source', range: { start: token.start, end: token.end }, source, isQualifier: true }
  );
}

/** A CTE as a query would see it, whether or not any does. */
function sourceOf({ cte, columns }: ResolvedStatement['ctes'][number]): Source {
  const { text: alias, range } = cte.name;
  const source: Source = {
    index: 0,
    alias,
    range,
    nameRange: range,
    cte,
    query: cte.query,
    columns: [],
    padded: false,
  };
  source.columns = columns.map((column, index) => ({ ...column, source, index }));
  return source;
}

/** Where a column of a CTE or derived table gets its name. */
export function originOf({ source, index }: SourceColumn): Range | undefined {
  if (source.foreign) return undefined;
  let term = source.query?.terms[0];
  while (term?.kind === 'nested') term = term.query.terms[0];
  const item = term && term.kind !== 'values' ? term.resolved?.select[index] : undefined;
  return source.cte?.columns?.[index]?.range ?? item?.range;
}
