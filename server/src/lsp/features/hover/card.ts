import { MarkupKind, type Command, type MarkupContent } from 'vscode-languageserver';
import { count, plainText, type Prose } from '../../../core/words';
import { escapeMarkdown, markdownOf, printable } from '../../../report/escape';
import type { Peer } from '../../peer';

/** A line of a hover. Its parts are set apart by dots, and all of its text is escaped. */
export interface Line {
  title?: string;
  text?: Prose;
  links?: Command[];
  /** No gap above it. VS Code scrolls a hover of more than about a dozen lines. */
  tight?: boolean;
}

const SEPARATOR = ' · ';

export function renderCard(lines: readonly Line[], peer: Peer): MarkupContent {
  const formats = peer.capabilities.textDocument?.hover?.contentFormat;
  const isMarkdown = peer.isExtended || formats?.includes(MarkupKind.Markdown);
  // Only an extended client can follow a command link. Other editors get the same commands as code actions.
  const lineBreak = isMarkdown ? '  \n' : '\n';
  let value = '';
  for (const line of lines) {
    const text = isMarkdown ? markdownLine(line, peer.isExtended) : plainLine(line);
    if (text) value += (value && (line.tight ? lineBreak : '\n\n')) + text;
  }
  return { kind: isMarkdown ? MarkupKind.Markdown : MarkupKind.PlainText, value };
}

/** Turns a reason, which is a clause, into a sentence. */
export function sentence(clause: string): string {
  return clause.replace(/^[a-z]+(?= )/, (word) => word[0].toUpperCase() + word.slice(1)).replace(/\.?$/, '.');
}

/** "Keys: a, b and 3 more"; nothing for no items. */
export function listOf(opening: string, items: readonly Prose[], most: number): Prose {
  if (items.length === 0) return [];
  const shown = items.slice(0, most).flatMap((item, position) => [position > 0 ? ', ' : '', ...item]);
  return [opening, ...shown, items.length > most ? ` and ${count(items.length - most)} more` : ''];
}

function markdownLine({ title, text, links = [] }: Line, withLinks: boolean): string {
  const parts = [title && `**${escapeMarkdown(title.trim())}**`, text && markdownOf(text)];
  return [...parts, ...(withLinks ? links.map(markdownLink) : [])].filter(Boolean).join(SEPARATOR);
}

function plainLine({ title, text }: Line): string {
  return printable([title, text && plainText(text)].filter(Boolean).join(SEPARATOR));
}

function markdownLink({ title, command, arguments: values }: Command): string {
  // The editor decodes the query twice, so a percent sign in a name or a URI goes as a JSON escape.
  const json = JSON.stringify(values).replaceAll('%', '\\u0025');
  const query = encodeURIComponent(json).replace(/[()]/g, (bracket) => (bracket === '(' ? '%28' : '%29'));
  return `[${escapeMarkdown(title)}](command:${command}?${query})`;
}
