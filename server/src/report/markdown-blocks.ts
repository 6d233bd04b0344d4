import { sumOf } from '../core/collections';
import type { Finding } from '../core/findings';
import type { Highlight } from '../core/profile';
import type { Diagram } from './diagram';
import { escapeMarkdown, markdownBlock, markdownOf } from './escape';
import { mermaidOf } from './mermaid';
import { evidenceFor, findingsOf, type Report, type RowsAnswer } from './model';
import * as words from './wording';

/** Mermaid refuses to draw more links than this. */
const MOST_MERMAID_LINKS = 500;

/** Markdown blocks, which blank lines then separate. */
export type Blocks = string[];

export function findingBlocks(findings: Finding[], report: Report): Blocks {
  const all = findingsOf(report);
  return findings.flatMap((finding) => {
    const rows = evidenceFor(report, { kind: 'finding', finding: all.indexOf(finding) });
    return [
      `**${finding.code}** (${[finding.severity, ...(finding.certainty ? [finding.certainty] : [])].join(', ')}): ${escapeMarkdown(finding.message)}`,
      ...(rows ? rowsBlocks(rows) : []),
    ];
  });
}

export function rowsBlocks(answer: RowsAnswer): Blocks {
  return [
    `${words.rowsCaption(answer)}.`,
    table(
      answer.columns.map(escapeMarkdown),
      answer.rows.map((row) => row.map((cell) => (cell === null ? '*NULL*' : escapeMarkdown(cell)))),
    ),
    markdownBlock(answer.sql, 'sql'),
  ];
}

export function diagramBlock(diagram: Diagram): string {
  const links = diagram.edges.length + sumOf(diagram.arrows, ({ from, to }) => from.length + to.length);
  if (links > MOST_MERMAID_LINKS) return 'The diagram is too large for Mermaid; the HTML report draws it.';
  return links === 0 ? '' : markdownBlock(mermaidOf(diagram), 'mermaid');
}

export function highlightList(highlights: Highlight[]): string {
  return list(highlights.map((highlight) => markdownOf(words.highlightLine(highlight))));
}

export function section(heading: string, blocks: Blocks): Blocks {
  return blocks.some(Boolean) ? [`### ${heading}`, ...blocks] : [];
}

export function list(items: string[]): string {
  return items.map((item) => `- ${item}`).join('\n');
}

export function table(header: string[], rows: string[][]): string {
  if (rows.length === 0) return '';
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
