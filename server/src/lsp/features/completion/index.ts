import { CompletionTriggerKind } from 'vscode-languageserver';
import type { CompletionItem, CompletionList, CompletionParams } from 'vscode-languageserver';
import type { TableInfo } from '../../../core/catalog';
import { obtain } from '../../../core/collections';
import type { Statement } from '../../../core/statement';
import { offsetInStatement } from '../../../sql/placement';
import type { Session } from '../../connections/session';
import type { Context } from '../../context';
import { entryAt, entryBefore, type Entry, type Layout } from '../../files/layout';
import type { SqlFile } from '../../files/sql-file';
import { glanceAt } from '../glance';
import { relationshipsOf, type Relationship } from '../relationships';
import { caretIn, type Caret } from './caret';
import { completeDirective } from './directives';
import { groupingKeys } from './grouping';
import { itemOf } from './item';
import { JoinWriter, MOST_PATHS } from './joins';
import { columnNames, tableNames } from './names';
import { tablesBehind, type Relationships } from './paths';
import { Style } from './style';
import type { Suggestion } from './suggestion';

export const COMPLETION_TRIGGERS = [' ', ',', '.'];

/** A longer list is cut, and the editor asks again at the next letter. */
const MOST_ITEMS = 200;
/** In a program, a query's first word is looked for this far back before the file is parsed again. */
const LOOK_BACK = 4000;

/** Answers from the catalog and from what has been measured. It never waits for the data. */
export async function completion(
  params: CompletionParams,
  context: Context,
): Promise<CompletionItem[] | CompletionList> {
  const file = context.files.find(params.textDocument.uri);
  if (!file) return [];
  const inDirective = await completeDirective(file, params.position);
  if (inDirective) return inDirective;

  const fileOffset = file.document.offsetAt(params.position);
  const lately = file.document.getText().slice(Math.max(0, fileOffset - LOOK_BACK), fileOffset);
  if (file.isProgram && !/select|update|delete/i.test(lately)) return [];
  const layout = await file.current();
  const place = placeAt(file, layout, fileOffset);
  const session = place && sessionFor(place.entry, layout, context);
  const { settings, editor } = layout.scope;
  const caret =
    place && session?.catalog && caretIn(place.statement, place.offset, session.catalog, settings.limits);
  if (!place || !session || !caret) return [];

  // By the time that JOIN has been typed, the tables before it are usually measured.
  const tables = (caret.blocks[0]?.sources ?? []).flatMap(tablesBehind);
  const glances = new Map(tables.map((table) => [table, glanceAt(table, session, file, context)]));
  const known = new Map<TableInfo, Relationship[]>();
  const relationships: Relationships = (table) =>
    obtain(known, table, () => relationshipsOf(table, caret.resolved.catalog, glances.get(table)));

  // A list that opened at every space and comma would be in the way.
  const { triggerKind, triggerCharacter } = params.context ?? {};
  const isUnasked = triggerKind === CompletionTriggerKind.TriggerCharacter && triggerCharacter !== '.';
  const withNames = editor.completeNames && (!isUnasked || caret.wants?.kind === 'table');
  const suggestions = suggestionsAt(caret, relationships, withNames);
  const items = suggestions
    .slice(0, MOST_ITEMS)
    .flatMap((suggestion, rank) =>
      itemOf(suggestion, rank, { file, statement: place.statement, caret }, context.peer),
    );
  const isIncomplete =
    suggestions.length > MOST_ITEMS ||
    (caret.wants?.kind === 'table' && (caret.typed !== '' || suggestions.length >= MOST_PATHS)) ||
    (items.length > 0 && [...glances.values()].some((glance) => glance?.isPending));
  return isIncomplete ? { isIncomplete, items } : items;
}

/** A statement without its delimiter ends at its last word, though the caret after it still belongs to it. */
function placeAt(
  file: SqlFile,
  layout: Layout,
  fileOffset: number,
): { entry: Entry; statement: Statement; offset: number } | undefined {
  const entry = entryAt(layout, fileOffset) ?? (file.isProgram ? undefined : entryBefore(layout, fileOffset));
  if (!entry?.analysis) return undefined;
  const { statement } = entry;
  const offset = offsetInStatement(statement, fileOffset);
  if (offset !== undefined) return { entry, statement, offset };
  const text = file.document.getText().slice(statement.start, fileOffset);
  if (text.slice(statement.text.length).trim() !== '') return undefined;
  return { entry, statement: { ...statement, text }, offset: text.length };
}

/** Until a file names its first table, no database fits it. Then the first that is open serves. */
function sessionFor(
  { link, statement }: Entry,
  { scope }: Layout,
  { connections }: Context,
): Session | undefined {
  if (link.session || statement.connection !== undefined) return link.session;
  const sessions = scope.definitions.flatMap(({ id }) => connections.find(id) ?? []);
  return sessions.find(({ catalog, barrier }) => catalog?.tables.length && !barrier);
}

function suggestionsAt(caret: Caret, relationships: Relationships, withNames: boolean): Suggestion[] {
  const { wants } = caret;
  if (!wants) return [];
  const style = new Style(caret);
  const letters = [...caret.typed.toLowerCase().replace(/^["`[]/, '')];
  const isWanted = (name: string): boolean => {
    const lower = name.toLowerCase();
    let at = 0;
    return letters.every((letter) => (at = lower.indexOf(letter, at) + 1) > 0);
  };
  const writer =
    'join' in wants && wants.join ? new JoinWriter(caret, wants.join, style, relationships) : undefined;
  const all =
    wants.kind === 'table'
      ? [
          ...(writer?.joins(isWanted) ?? []),
          ...(withNames ? tableNames(caret, style, isWanted, MOST_ITEMS + 1) : []),
        ]
      : [
          ...(wants.kind === 'grouping' ? groupingKeys(caret, style) : (writer?.conditions() ?? [])),
          ...(withNames ? columnNames(caret, style) : []),
        ];
  const seen = new Set<string>();
  return all.filter(({ text }) => !seen.has(text) && seen.add(text));
}
