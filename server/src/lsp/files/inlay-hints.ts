import { Position, type InlayHint, type Range as LspRange } from 'vscode-languageserver';
import { groupBy } from '../../core/collections';
import type { Range, TextEdit } from '../../core/range';
import { printable } from '../../report/escape';
import { extentInFile, rangeInFile } from '../../sql/placement';
import { inSlices } from '../work/timing';
import { hintLabel } from './hint-label';
import type { JoinSite } from './join-sites';
import { knownCounts, knownProfile } from './known';
import { entriesIn, isOnRequest, obstacleOf, type Entry } from './layout';
import type { SqlFile } from './sql-file';
import { moved, shownIn } from './typing';

interface Hint {
  /** The step's text in the file. */
  range: Range;
  /** Tells it from other steps that end on its line. */
  name: string;
  label: string;
}

/** One file's inlay hints. Those of an edited statement stay until its new counts are there. */
export class InlayHints {
  private shown: Hint[] = [];

  constructor(private readonly file: SqlFile) {}

  follow(edit: TextEdit): void {
    this.shown = moved(this.shown, edit);
  }

  /** Each stands at the end of its line, where it can push neither the caret nor any text. */
  async within({ start, end }: LspRange): Promise<InlayHint[]> {
    const { file } = this;
    const { document } = file;
    const lines = { start: Position.create(start.line, 0), end: this.endOf(end.line) };
    if (file.typing.pause === 0) await this.renew(lines);
    const byLine = groupBy(this.shown, ({ range }) => document.positionAt(range.end).line);
    return [...byLine]
      .filter(([line]) => line >= start.line && line <= end.line)
      .flatMap(([line, hints]) =>
        hints
          .sort((a, b) => a.range.end - b.range.end)
          .map(({ name, label }) => ({
            position: this.endOf(line),
            // The editor's own padding is a few pixels, too little to set the hint apart from the code.
            label: printable(hints.length > 1 ? ` ${name}: ${label}` : ` ${label}`),
            paddingLeft: true,
          })),
      );
  }

  private async renew(lines: LspRange): Promise<void> {
    const { file } = this;
    const layout = await file.current();
    if (!layout.scope.editor.inlayHints) return void (this.shown = []);
    const wanted = file.offsetsOf(lines);
    const entries = entriesIn(layout, wanted);
    const unfinished = file.typing.unfinishedIn(layout)?.entry;
    const renewed: Hint[] = [];
    for await (const entry of inSlices(entries)) {
      const earlier = entry === unfinished || isAwaited(entry) ? shownIn(this.shown, entry) : [];
      renewed.push(
        ...(earlier.length > 0
          ? earlier
          : (entry.analysis?.joins ?? []).flatMap((join) => hintsOf(entry, join))),
      );
    }
    if (layout.version !== file.document.version || file.typing.pause > 0) return;
    const spans = [wanted, ...entries.map(({ statement }) => extentInFile(statement))];
    const [start, end] = [
      Math.min(...spans.map((span) => span.start)),
      Math.max(...spans.map((span) => span.end)),
    ];
    this.shown = [...this.shown.filter(({ range }) => range.start < start || range.start > end), ...renewed];
  }

  private endOf(line: number): Position {
    const { document } = this.file;
    return document.positionAt(document.offsetAt(Position.create(line, Number.MAX_SAFE_INTEGER)));
  }
}

function hintsOf(entry: Entry, join: JoinSite): Hint[] {
  return join.steps.flatMap((step) => {
    const known = knownCounts(entry, join, step);
    if (!known) return [];
    const isFiltered = step.id === join.id && join.hasFilter;
    const label = hintLabel(known.profile, known.counts, isFiltered);
    if (!label) return [];
    return {
      range: rangeInFile(entry.statement, { start: step.keyword.start, end: step.end }),
      name: step.name,
      label: label + (known.isOutdated ? ' · out of date' : ''),
    };
  });
}

/** Whether counts are on their way that one of its hints lacks. */
function isAwaited(entry: Entry): boolean {
  const { analysis, link } = entry;
  if (!analysis || obstacleOf(link) || isOnRequest(link)) return false;
  return analysis.joins.some((join) => {
    if (join.problem || analysis.profileOf(join)?.isCurrent) return false;
    const known = knownProfile(entry, join);
    if (known?.isOutdated) return false;
    return !known?.profile.steps.length || (join.hasFilter && known.profile.filteredRows === undefined);
  });
}
