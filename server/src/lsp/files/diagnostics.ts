import { DiagnosticSeverity, type CodeDescription, type Diagnostic } from 'vscode-languageserver';
import { settleFile } from '../../core/file-findings';
import type { StatementFinding } from '../../core/findings';
import { covers, type Range, type TextEdit } from '../../core/range';
import type { Severity } from '../../core/rule-codes';
import { printable } from '../../report/escape';
import { rangeInFile } from '../../sql/placement';
import { SEARCHING } from '../connections/link';
import type { Peer } from '../peer';
import { RULE_SCHEME } from '../protocol';
import { isOnRequest, obstacleOf, type Entry, type Layout } from './layout';
import type { SqlFile } from './sql-file';
import { moved, shownIn } from './typing';
import { wrongDatabaseIn } from './unchecked';

/** A diagnostic by its offsets in the file. */
interface Mark {
  range: Range;
  severity: Severity;
  message: string;
  code?: string;
}

const SEVERITIES: Record<Severity, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

/** Publishes one file's diagnostics. Those of an edited statement stay until its new check is done. */
export class Diagnostics {
  private shown: Mark[] = [];
  private sent = '[]';

  constructor(
    private readonly file: SqlFile,
    private readonly peer: Peer,
    /** The URI of the rules' manual page. */
    private readonly rulesPage: string | undefined,
  ) {}

  follow(edit: TextEdit): void {
    this.shown = moved(this.shown, edit);
  }

  publish(layout: Layout): void {
    this.shown = layout.scope.editor.diagnostics ? [...this.fileMarks(layout), ...this.marksOf(layout)] : [];
    this.send(
      this.shown.map(({ range, severity, message, code }) => ({
        range: this.file.positionsOf(range),
        severity: SEVERITIES[severity],
        source: 'jedi-sql',
        message: printable(message),
        code,
        codeDescription: code === undefined ? undefined : this.linkTo(code),
      })),
    );
  }

  clear(): void {
    this.send([]);
  }

  /** What was passed over, where silence would pass for approval. */
  private fileMarks(layout: Layout): Mark[] {
    const note = (start: number, length: number, message: string): Mark => ({
      range: { start, end: start + length },
      severity: 'information',
      message,
    });
    // An extended client says this in its status bar.
    const problem = layout.problem ?? (this.peer.isExtended ? undefined : wrongDatabaseIn(layout));
    const unread = (layout.schemaProblems ?? []).map(({ place: { line, column, length }, reason }) => {
      const start = this.file.document.offsetAt({ line: line - 1, character: column - 1 });
      return note(start, length, `Left out of the schema: ${reason}`);
    });
    return problem ? [note(0, 0, problem), ...unread] : unread;
  }

  private marksOf(layout: Layout): Mark[] {
    const unfinished = this.file.typing.unfinishedIn(layout)?.entry;
    const findings = findingsIn(layout);
    return layout.entries.flatMap((entry, position) => {
      const earlier = (): Mark[] => shownIn(this.shown, entry).filter(({ code }) => code !== undefined);
      const own = entry === unfinished ? [] : findings[position];
      const isNews = ({ range }: Mark): boolean => !own.some((finding) => covers(range, finding.range.start));
      const marks = [...directiveMarks(entry).filter(isNews), ...own].map((mark) => ({
        ...mark,
        range: rangeInFile(entry.statement, mark.range),
      }));
      return entry === unfinished || isAwaitingCheck(entry) ? [...marks, ...earlier()] : marks;
    });
  }

  /** An extended client renders the manual. Any other is given its file. */
  private linkTo(code: string): CodeDescription | undefined {
    if (this.peer.isExtended) return { href: `${RULE_SCHEME}:/${code}.md` };
    return this.rulesPage ? { href: `${this.rulesPage}#${code}` } : undefined;
  }

  private send(diagnostics: Diagnostic[]): void {
    const json = JSON.stringify(diagnostics);
    if (json === this.sent) return;
    this.sent = json;
    const { uri, version } = this.file.document;
    this.peer.detach(this.peer.connection.sendDiagnostics({ uri, version, diagnostics }));
  }
}

/** One list for each entry. Findings on older data stay only while a new check is on its way. */
export function findingsIn({ entries, isMigration }: Layout): StatementFinding[][] {
  const results = entries.map(({ analysis, link }) => {
    const lint = analysis?.lint;
    const isValid = lint && (lint.isCurrent || !isOnRequest(link));
    return (isValid && (lint.value ?? lint.salvage)) || { findings: [], skipped: [] };
  });
  return settleFile(results, { isMigration }).map(({ findings }) => findings);
}

function isAwaitingCheck({ analysis, link }: Entry): boolean {
  const lint = analysis?.lint;
  if (!lint || lint.value || lint.isCurrent || obstacleOf(link)) return false;
  return lint.isPending || (!isOnRequest(link) && analysis.mayNeedLint);
}

function directiveMarks({ statement, link }: Entry): Mark[] {
  return statement.directives.flatMap((directive): Mark[] => {
    const { range } = directive;
    if (directive.kind === 'invalid') return [{ range, severity: 'warning', message: directive.problem }];
    const isUnknown = directive.kind === 'connection' && directive.name === statement.connection;
    if (!isUnknown || !link.problem || link.problem === SEARCHING) return [];
    return [{ range, severity: 'warning', message: link.problem }];
  });
}
