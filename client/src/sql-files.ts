import { languages, Range, TabInputText, Uri, ViewColumn, window, workspace } from 'vscode';
import type { TextDocument, TextEditor } from 'vscode';
import type { Location } from 'vscode-languageclient';
import { isProgram, mayHoldSql, PROGRAM_LANGUAGE_IDS } from '../../server/src/core/languages';
import { LANGUAGE_IDS, languageOfDocument, SETTINGS_SECTION } from '../../server/src/lsp/protocol';

/** VS Code knows neither Kotlin nor SQLDelight unless another extension teaches it. */
export const DOCUMENT_SELECTOR = [
  ...[...LANGUAGE_IDS, ...PROGRAM_LANGUAGE_IDS].flatMap((language) =>
    ['file', 'untitled'].map((scheme) => ({ language, scheme })),
  ),
  { scheme: 'file', pattern: '**/*.{sq,kt,kts}' },
];

/** A script, or program source that seems to hold SQL. */
export function isSql(document: TextDocument): boolean {
  const language = languageOfDocument(document.uri.path, document.languageId);
  if (!language || languages.match(DOCUMENT_SELECTOR, document) === 0) return false;
  if (!isProgram(language)) return true;
  const isWanted = workspace.getConfiguration(SETTINGS_SECTION, document).get('sourceFiles') !== false;
  return isWanted && mayHoldSql(document.getText(), language);
}

/** While a report or the output has the focus, the SQL file beside it is still the one that is meant. */
export function currentSqlEditor(): TextEditor | undefined {
  return [window.activeTextEditor, ...window.visibleTextEditors].find(
    (editor) => editor && isSql(editor.document),
  );
}

/** In the order of their tabs. VS Code also keeps documents open that no tab shows. */
export function openSqlFiles(): TextDocument[] {
  const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
  const shown = tabs.flatMap(({ input }) => (input instanceof TabInputText ? [input.uri.toString()] : []));
  const documents = new Map(workspace.textDocuments.filter(isSql).map((file) => [file.uri.toString(), file]));
  return [...new Set(shown)].flatMap((uri) => documents.get(uri) ?? []);
}

export function fileName(uri: Uri): string {
  return uri.path.slice(uri.path.lastIndexOf('/') + 1);
}

export async function reveal(
  { uri, range: { start, end } }: Location,
  { preserveFocus = false } = {},
): Promise<void> {
  const visible = window.visibleTextEditors.find((editor) => editor.document.uri.toString() === uri);
  await window.showTextDocument(Uri.parse(uri), {
    selection: new Range(start.line, start.character, end.line, end.character),
    viewColumn: visible?.viewColumn ?? ViewColumn.One,
    preserveFocus,
  });
}

/** Opens SQL of ours in a new, unsaved editor. It is the user's to read, save or run. */
export async function openSql(content: string): Promise<void> {
  const document = await workspace.openTextDocument({ language: 'sql', content });
  await window.showTextDocument(document, { viewColumn: ViewColumn.One });
}
