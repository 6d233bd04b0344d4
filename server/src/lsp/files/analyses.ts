import { LruCache } from '../../core/lru-cache';
import { Analysis, type Subject } from './analysis';

const SHELF_SIZE = 200;

/** One Analysis for each statement in an open file, and a few for statements that were there lately. */
export class Analyses {
  private readonly held = new Map<string, Analysis>();
  private readonly keys = new WeakMap<Analysis, string>();
  private readonly shelf = new LruCache<string, Analysis>(SHELF_SIZE);

  hold(subject: Subject, settingsKey: string, holder: () => void): Analysis {
    const { text, ...inherited } = subject.statement;
    const circumstances = [subject.session?.serial, settingsKey, subject.syntax, { ...inherited, start: 0 }];
    const key = JSON.stringify(circumstances) + text;
    let analysis = this.held.get(key);
    if (!analysis) {
      // A piece of a string keeps the whole alive, here one version of a file. A clone does not.
      const statement = structuredClone({ ...subject.statement, start: 0 });
      const ownKey = structuredClone(key);
      analysis = this.shelf.get(key) ?? new Analysis({ ...subject, statement });
      this.shelf.delete(key);
      this.held.set(ownKey, analysis);
      this.keys.set(analysis, ownKey);
    }
    analysis.holders.add(holder);
    return analysis;
  }

  release(analysis: Analysis, holder: () => void): void {
    if (!analysis.holders.delete(holder) || analysis.holders.size > 0) return;
    const key = this.keys.get(analysis) as string;
    this.held.delete(key);
    analysis.shelve();
    if (analysis.isWorthKeeping) this.shelf.set(key, analysis);
  }
}
