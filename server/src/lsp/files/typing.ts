// While someone types, what is shown stays as it is and only moves with the text.
import type { Range, TextEdit } from '../../core/range';
import { extentInFile } from '../../sql/placement';
import { entryBefore, obstacleOf, type Entry, type Layout } from './layout';

/** How long after the last keystroke the edited statement's new results may show, in milliseconds. */
const PATIENCE = { sound: 800, misspelt: 2500, unfinished: 30_000 };

/** The latest edit of a file. */
export class Typing {
  private last?: { offset: number; time: number };

  follow({ range, text }: TextEdit): void {
    this.last = { offset: range.start + text.length, time: performance.now() };
  }

  /** To save a file is to say that it is finished. */
  finish(): void {
    this.last = undefined;
  }

  /** How much longer the whole file stays as it is shown. */
  get pause(): number {
    return this.leftOf(PATIENCE.sound);
  }

  /** The statement at the caret, if it seems to be half typed, and how much longer it stays as it is shown. */
  unfinishedIn(layout: Layout): { entry: Entry; pause: number } | undefined {
    const entry = this.last && entryBefore(layout, this.last.offset);
    const { resolved, lint } = entry?.analysis ?? {};
    if (!entry || obstacleOf(entry.link)) return undefined;
    if (!resolved?.blocks.some((block) => block.problem ?? block.resultProblem)) return undefined;
    const isMisspelt = lint?.value?.findings.some(({ code }) => code === 'unknown-name');
    const pause = this.leftOf(isMisspelt ? PATIENCE.misspelt : PATIENCE.unfinished);
    return pause > 0 ? { entry, pause } : undefined;
  }

  private leftOf(patience: number): number {
    return this.last ? Math.max(0, this.last.time + patience - performance.now()) : 0;
  }
}

/** Moves things along with an edit as the editor does: none grows at its edges, and one that is deleted goes. */
export function moved<T extends { range: Range }>(items: readonly T[], edit: TextEdit): T[] {
  const { start, end } = edit.range;
  const move = (offset: number): number =>
    offset >= end ? offset + edit.text.length - (end - start) : Math.min(offset, start);
  return items
    .map(({ range }, at) => ({
      ...items[at],
      range: { start: move(range.start), end: range.end === start ? start : move(range.end) },
    }))
    .filter(({ range }) => range.start < range.end);
}

/** Those that begin in the statement. */
export function shownIn<T extends { range: Range }>(items: readonly T[], { statement }: Entry): T[] {
  const { start, end } = extentInFile(statement);
  return items.filter(({ range }) => range.start >= start && range.start < end);
}
