import { CompletionItemKind, type CompletionItem, type Position } from 'vscode-languageserver';
import { DEFAULT_SEVERITY, RULE_CODES } from '../../../core/rule-codes';
import { nameAsWritten } from '../../../sql/names';
import { extentInFile } from '../../../sql/placement';
import type { Layout } from '../../files/layout';
import type { SqlFile } from '../../files/sql-file';
import { fitsInComment } from '../directive-edits';

interface Choice {
  label: string;
  kind: CompletionItemKind;
  detail?: string;
}

const DIRECTIVES = {
  connection: 'The database for the rest of the file',
  expect: 'A dependency that must hold',
  ignore: 'Silences rules in this statement',
  'ignore-file': 'Silences rules in this file',
  param: 'A value to measure a parameter with',
};
/** The directive that is being typed: its keyword once that is finished, and what follows. */
const TYPED = /(?:--|#|\/\/|\/\*|^\s*\*?)\s*(?:jedi-sql\s+(?:([\w-]+)\s+)?|(@conn)\s+)((?:(?!\*\/).)*)$/i;
const LONGEST_LINE = 2000;

/** Undefined where the caret is in no directive. */
export async function completeDirective(
  file: SqlFile,
  position: Position,
): Promise<CompletionItem[] | undefined> {
  if (position.character > LONGEST_LINE) return undefined;
  const typed = TYPED.exec(file.document.getText({ start: { ...position, character: 0 }, end: position }));
  if (!typed) return undefined;
  const [, keyword, shorthand, rest] = typed;
  const items = (choices: Choice[], word: string): CompletionItem[] => {
    const range = { start: { ...position, character: position.character - word.length }, end: position };
    return choices
      .filter(({ label }) => fitsInComment(label))
      .map((choice) => ({ ...choice, textEdit: { range, newText: choice.label } }));
  };
  const lastOfList = (rest.split(/,|->|→/).at(-1) ?? '').trimStart();

  switch (shorthand ? 'connection' : keyword?.toLowerCase()) {
    case undefined:
      return items(
        Object.entries(DIRECTIVES).map(([label, detail]) => ({
          label,
          detail,
          kind: CompletionItemKind.Keyword,
        })),
        rest,
      );
    case 'connection': {
      const { definitions } = (await file.current()).scope;
      return items(
        definitions.map(({ name, address }) => ({
          label: name,
          detail: address,
          kind: CompletionItemKind.Module,
        })),
        rest,
      );
    }
    case 'ignore':
    case 'ignore-file': {
      const codes = RULE_CODES.map((label) => ({
        label,
        detail: DEFAULT_SEVERITY[label],
        kind: CompletionItemKind.EnumMember,
      }));
      return rest.includes(':') ? [] : items(codes, lastOfList);
    }
    case 'expect':
      return items(await columnsAt(await file.current(), file.document.offsetAt(position)), lastOfList);
    default:
      return [];
  }
}

/** The columns of the statement that a directive at this offset applies to. */
async function columnsAt({ entries }: Layout, offset: number): Promise<Choice[]> {
  const analysis = entries.find(({ statement }) => extentInFile(statement).end >= offset)?.analysis;
  const catalog = await analysis?.subject.session?.open(analysis.schemas).catch(() => undefined);
  if (!analysis || !catalog) return [];
  const choices = new Map<string, Choice>();
  for (const { alias, columns } of analysis.resolved.blocks.flatMap((block) => block.sources)) {
    for (const { name, base } of columns) {
      const label = [alias, name].map((part) => nameAsWritten(part, catalog.syntax.dialect)).join('.');
      choices.set(label, { label, detail: base?.column.type, kind: CompletionItemKind.Field });
    }
  }
  return [...choices.values()];
}
