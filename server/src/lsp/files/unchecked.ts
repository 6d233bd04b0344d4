// What the rules could not check. It is no fault of the user's SQL, so it gets no diagnostic.
import type { LintResult } from '../../core/findings';
import { covers } from '../../core/range';
import { SEARCHING } from '../connections/link';
import type { Peer } from '../peer';
import type { FileStatus } from '../protocol';
import { CANCELLED } from '../work/job-queue';
import { MOST_UNASKED } from './background';
import { isOnRequest, obstacleOf, TOO_LONG, type Entry, type Layout } from './layout';
import type { SqlFile } from './sql-file';

type Part = LintResult['skipped'][number];

/** The reasons whose own range holds the offset. */
export function uncheckedAt(entry: Entry, offset: number): string[] {
  return uncheckedParts(entry).flatMap(({ range, reason }) => (covers(range, offset) ? reason : []));
}

/** The reasons within the block at this position, leaving out those of the blocks nested in it. */
export function uncheckedIn(entry: Entry, block: number): string[] {
  const blocks = entry.analysis?.resolved.blocks ?? [];
  const ownerOf = ({ range }: Part): number | undefined =>
    [...blocks.keys()]
      .filter((at) => covers(blocks[at].range, range.start))
      .sort((a, b) => blocks[b].range.start - blocks[a].range.start)[0];
  return uncheckedParts(entry).flatMap((part) => (ownerOf(part) === block ? part.reason : []));
}

/** How many of the file's queries show no finding only because they could not be checked. */
export function uncheckedQueries({ entries, scope }: Layout, unfinished?: Entry): FileStatus['unchecked'] {
  if (!scope.editor.diagnostics) return undefined;
  const reasons = entries.flatMap(({ analysis, link }, position) => {
    if (entries[position] === unfinished) return [];
    if (!analysis) return TOO_LONG;
    if (analysis.lint?.isCurrent)
      return analysis.lint.problem ?? analysis.lint.value?.skipped[0]?.reason ?? [];
    if (!analysis.mayNeedLint || analysis.lint?.isPending || link.problem === SEARCHING) return [];
    if (isOnRequest(link)) return 'this connection is read only on request';
    return (
      obstacleOf(link) ?? (position < MOST_UNASKED ? [] : 'the file has too many queries to check unasked')
    );
  });
  return reasons.length > 0 ? { queries: reasons.length, of: entries.length, reason: reasons[0] } : undefined;
}

/** Says so if the file's connection has none of the tables that its checked queries name. */
export function wrongDatabaseIn({ entries, isMigration }: Layout): string | undefined {
  const tables = entries
    .flatMap(({ analysis }) => analysis?.lint?.value?.names ?? [])
    .filter(({ kind }) => kind === 'table');
  if (isMigration || tables.length === 0 || tables.some(({ standing }) => standing !== 'foreign'))
    return undefined;
  return `Nothing was checked: ${entries[0].link.session?.definition.name ?? 'the database'} has none of this file's tables`;
}

/** Writes each reason to the log once for as long as the file is open. */
export class UncheckedLog {
  private readonly told = new Set<string>();

  constructor(
    private readonly file: SqlFile,
    private readonly peer: Peer,
  ) {}

  update({ entries }: Layout): void {
    for (const entry of entries) {
      for (const { range, reason } of uncheckedParts(entry)) {
        if (this.told.has(reason) || isAboutText(entry, reason)) continue;
        this.told.add(reason);
        const line = this.file.rangeOf(entry, range).start.line + 1;
        this.peer.log(`${this.file.uri}, line ${line}: not fully checked: ${reason}`);
      }
    }
  }
}

/** For the present data, and without what a diagnostic already says. */
function uncheckedParts({ analysis, statement }: Entry): Part[] {
  const lint = analysis?.lint;
  if (!lint?.isCurrent || lint.problem === CANCELLED.message) return [];
  const whole = { start: 0, end: statement.text.length };
  const skipped = lint.problem ? [{ range: whole, reason: lint.problem }] : (lint.value?.skipped ?? []);
  const said = [
    ...(lint.value?.findings ?? []).map(({ message }) => message),
    ...statement.directives.flatMap((directive) => (directive.kind === 'invalid' ? directive.problem : [])),
  ];
  return skipped
    .filter(({ reason }) => !said.some((message) => message.includes(reason)))
    .flatMap(({ range, reason }) => {
      if (range.end - range.start < whole.end) return { range, reason };
      // A hover on every word of the statement would be in the way.
      const { blocks = [], createdTables = [] } = analysis?.resolved ?? {};
      const places = [
        ...blocks.map(({ anchor }) => anchor),
        ...createdTables.map(({ nameRange }) => nameRange),
      ];
      return places.map((place) => ({ range: place, reason }));
    });
}

/** Half-typed SQL gives a new such reason at every pause. */
function isAboutText({ analysis }: Entry, reason: string): boolean {
  const { blocks = [] } = analysis?.resolved ?? {};
  return blocks.some(({ problem, resultProblem }) => reason === problem || reason === resultProblem);
}
