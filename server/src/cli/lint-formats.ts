// What lint found, and its formats for programs.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../../package.json';
import type { StatementFinding } from '../core/findings';
import { DEFAULT_SEVERITY, RULE_CODES, type Severity } from '../core/rule-codes';
import { printable } from '../report/escape';
import { findingJson } from '../report/json';

/** Lines and columns count from 1, and the end is exclusive. */
export interface Place {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Diagnostic extends StatementFinding {
  place: Place;
  /** Its first line: what comes before it, itself, and what follows. */
  excerpt: [string, string, string];
}

export interface LintReport {
  files: number;
  /** The statements that the rules ran on. */
  checked: number;
  /** Set when the run must not pass for a clean one. */
  failure?: string;
  diagnostics: Diagnostic[];
  skipped: { place: Place; reason: string }[];
}

export function lintJson({ checked, diagnostics, skipped }: LintReport): object {
  return {
    version: 1,
    checked,
    diagnostics: diagnostics.map((diagnostic) => ({ ...diagnostic.place, ...findingJson(diagnostic) })),
    skipped: skipped.map(({ place, reason }) => ({ ...place, reason })),
  };
}

const CERTAINTIES = {
  proved: 'Proved from the schema and the query.',
  observed: 'Observed in these rows.',
  possible: 'Possible by the schema; no rows confirm it.',
};

export function certaintyOf({ certainty }: Diagnostic): string[] {
  return certainty ? [CERTAINTIES[certainty]] : [];
}

const GITHUB_LEVELS: Record<Severity, string> = {
  error: 'error',
  warning: 'warning',
  information: 'notice',
  hint: 'notice',
};

/** Workflow commands, which GitHub Actions shows as annotations. */
export function githubLines({ diagnostics, skipped }: LintReport): string[] {
  return [
    ...skipped.map(({ place, reason }) => annotation('hint', place, 'not checked', reason)),
    ...diagnostics.map((found) =>
      annotation(found.severity, found.place, found.code, [found.message, ...certaintyOf(found)].join(' ')),
    ),
  ];
}

function annotation(severity: Severity, place: Place, title: string, message: string): string {
  const { file, line, column, endLine, endColumn } = place;
  // GitHub takes columns only for an annotation within one line.
  const columns = line === endLine ? { col: column, endColumn } : {};
  const properties = Object.entries({ file: portablePath(file), line, endLine, ...columns, title })
    .map(([key, value]) => `${key}=${printable(`${value}`.replace(/[%\r\n:,]/g, encodeURIComponent))}`)
    .join(',');
  return `::${GITHUB_LEVELS[severity]} ${properties}::${printable(message.replace(/[%\r\n]/g, encodeURIComponent))}`;
}

const SARIF_LEVELS: Record<Severity, string> = {
  error: 'error',
  warning: 'warning',
  information: 'note',
  hint: 'note',
};

export function sarifJson({ diagnostics, skipped, failure }: LintReport): object {
  const rules = RULE_CODES.map((id) => ({
    id,
    defaultConfiguration: { level: SARIF_LEVELS[DEFAULT_SEVERITY[id]] },
  }));
  const results = diagnostics.map(({ code, severity, message, place, certainty }) => ({
    ruleId: code,
    ruleIndex: RULE_CODES.indexOf(code),
    level: SARIF_LEVELS[severity],
    message: { text: message },
    locations: [sarifLocation(place)],
    ...(certainty && { properties: { certainty } }),
  }));
  const toolExecutionNotifications = skipped.map(({ place, reason }) => ({
    level: 'note',
    message: { text: `Not checked: ${reason}` },
    locations: [sarifLocation(place)],
  }));
  return {
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'jedi-sql', version, rules } },
        columnKind: 'utf16CodeUnits',
        invocations: [{ executionSuccessful: !failure, toolExecutionNotifications }],
        results,
      },
    ],
  };
}

function sarifLocation({ file, line, column, endLine, endColumn }: Place): object {
  const portable = portablePath(file);
  const uri = path.isAbsolute(portable)
    ? pathToFileURL(portable).href
    : portable.split('/').map(encodeURIComponent).join('/');
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  return { physicalLocation: { artifactLocation: { uri }, region } };
}

/** Code hosts match paths that count from the checkout and have forward slashes. */
function portablePath(file: string): string {
  const relative = path.relative('', file);
  const isOutside = relative.split(path.sep)[0] === '..' || path.isAbsolute(relative);
  return (isOutside ? path.resolve(file) : relative).replaceAll(path.sep, '/');
}
