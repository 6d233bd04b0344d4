// A suggestion in the protocol's terms, as far as the editor supports them.
import {
  CompletionItemKind,
  InsertTextFormat,
  InsertTextMode,
  type CompletionItem,
} from 'vscode-languageserver';
import type { Statement } from '../../../core/statement';
import { printable } from '../../../report/escape';
import { CARDINALITY_WORDS, SEPARATOR } from '../../../report/wording';
import type { SqlFile } from '../../files/sql-file';
import type { Peer } from '../../peer';
import type { Caret } from './caret';
import { ALIAS_MARK, type Suggestion } from './suggestion';

/** The characters that a row of VS Code's list has room for. */
const ROW_WIDTH = { whole: 47, description: 38 };

/** None where the program's string cannot hold its text. */
export function itemOf(
  { name, text, kind, qualifier, effect, stopgap }: Suggestion,
  rank: number,
  { file, statement, caret }: { file: SqlFile; statement: Statement; caret: Caret },
  peer: Peer,
): CompletionItem[] {
  const [edit] = file.editsOf({ statement }, [{ range: caret.range, text }]) ?? [];
  if (!edit) return [];
  const able = peer.capabilities.textDocument?.completion?.completionItem;
  const plain = (written: string): string => written.replaceAll(ALIAS_MARK, stopgap ?? '');
  const isSnippet = stopgap !== undefined && able?.snippetSupport;
  const newText = isSnippet
    ? edit.newText.replace(/[\\$}]/g, '\\$&').replaceAll(ALIAS_MARK, () => `\${1:${stopgap}}`)
    : plain(edit.newText);
  const sql = printable(plain(text).replace(/\s*\n\s*/g, ' '));
  const description = effect ? printable(effect) : undefined;
  const wording = able?.labelDetailsSupport
    ? {
        label: printable(name),
        labelDetails: {
          detail: qualifier && ` ${printable(qualifier)}`,
          description: description && abridged(description, name.length + (qualifier?.length ?? 0)),
        },
        documentation: kind === CompletionItemKind.Reference ? description : undefined,
        detail: sql,
      }
    : { label: sql, detail: description };
  return [
    {
      ...wording,
      kind,
      filterText: (/^["`[]/.exec(caret.typed)?.[0] ?? '') + name,
      sortText: String(rank).padStart(3, '0'),
      textEdit: { range: edit.range, newText },
      insertTextFormat: isSnippet ? InsertTextFormat.Snippet : undefined,
      insertTextMode: text.includes('\n') ? InsertTextMode.asIs : undefined,
    },
  ];
}

/** The facts that fit beside a label, and at least the first. */
function abridged(effect: string, labelLength: number): string {
  const facts = Object.entries(CARDINALITY_WORDS)
    .reduce((text, [short, words]) => text.replace(words, short), effect)
    .split(SEPARATOR);
  const room = Math.min(ROW_WIDTH.description, ROW_WIDTH.whole - labelLength);
  while (facts.length > 1 && facts.join(SEPARATOR).length > room) facts.pop();
  return facts.join(SEPARATOR);
}
