// The plain names of tables, CTEs and columns.
import { CompletionItemKind } from 'vscode-languageserver';
import { covers } from '../../../core/range';
import { count } from '../../../core/words';
import { SEPARATOR } from '../../../report/wording';
import type { ResolvedStatement, SourceColumn } from '../../../sql/blocks';
import { sameName } from '../../../sql/names';
import { sourceCalled } from '../name-at';
import type { Caret } from './caret';
import type { Style } from './style';
import type { Suggestion } from './suggestion';

export function tableNames(
  caret: Caret,
  style: Style,
  isWanted: (name: string) => boolean,
  most: number,
): Suggestion[] {
  const { qualifier, resolved } = caret;
  const { catalog, statement } = resolved;
  const schema = qualifier ?? statement.schema ?? catalog.defaultSchema ?? '';
  const ctes = (qualifier ? [] : ctesInReach(caret)).map(({ cte: { name }, columns }) => ({
    name: name.text,
    text: style.own(name.text),
    kind: CompletionItemKind.Variable,
    effect: `CTE${SEPARATOR}${count(columns.length, 'column')}`,
  }));
  const typed = caret.typed.toLowerCase();
  const beginsRight = (name: string): number => Number(name.toLowerCase().startsWith(typed));
  const tables = catalog.tables
    .filter((table) => sameName(table.schema, schema) && isWanted(table.name))
    .sort((a, b) => beginsRight(b.name) - beginsRight(a.name) || (a.name < b.name ? -1 : 1))
    .slice(0, most)
    .map(({ name, kind, columns }) => ({
      name,
      text: style.name(name),
      kind: kind === 'view' ? CompletionItemKind.Interface : CompletionItemKind.Class,
      effect: `${kind}${SEPARATOR}${count(columns.length, 'column')}`,
    }));
  return [...ctes, ...tables];
}

/** After `alias.`, that source's columns. Otherwise all of the block's, with their alias where it has several. */
export function columnNames({ qualifier, blocks }: Caret, style: Style): Suggestion[] {
  const sources =
    qualifier === undefined ? blocks[0].sources : [sourceCalled(qualifier, blocks) ?? []].flat();
  const isBare = sources.length === 1 && (qualifier !== undefined || !sources[0].aliasRange);
  const aliases = (isBare ? [] : sources.filter(({ columns }) => columns.length > 0)).map(
    ({ alias, table }) => ({
      name: alias,
      text: style.own(alias),
      kind: CompletionItemKind.Variable,
      effect: table?.name,
    }),
  );
  const columns = sources
    .flatMap((source) => source.columns)
    .map((column) => ({
      name: column.name,
      text: isBare ? style.name(column.name) : style.column(column),
      kind: CompletionItemKind.Field,
      qualifier: isBare ? undefined : `of ${column.source.alias}`,
      effect: roleOf(column),
    }));
  return [...aliases, ...columns];
}

/** A CTE sees itself only if it is recursive, which is rare enough to leave to the typist. */
export function ctesInReach({ resolved, range }: Caret): ResolvedStatement['ctes'] {
  return resolved.ctes.filter(
    ({ cte, reach }) => covers(reach, range.start) && cte.query.range.end < range.start,
  );
}

function roleOf({ base }: SourceColumn): string | undefined {
  if (!base) return undefined;
  const { table, column } = base;
  const parent = table.foreignKeys.find(({ columns }) => columns.includes(column.name))?.parentTable;
  const isKey = table.primaryKey.length === 1 && table.primaryKey[0] === column.name;
  return [column.type, isKey && `key of ${table.name}`, parent && `refers to ${parent}`]
    .filter(Boolean)
    .join(SEPARATOR);
}
