// A file with no version may be what the migrations beside it start from, or a snapshot of what they make.
import path from 'node:path';
import type { Dialect } from '../../core/catalog';
import { Replay, startOf, type SchemaText } from './replay';

const SNAPSHOT = /schema|structure|latest|current|dump|full|base|install|create/i;

/** Replays all, unless a snapshot clashes with the rest. Then it takes the rest if that is whole, or else the snapshot. */
export function replayConsistently(texts: readonly SchemaText[], dialect: Dialect): Replay {
  const all = new Replay(texts, dialect);
  const snapshots = texts.filter(
    ({ file, role }) => role === 'unordered' && SNAPSHOT.test(path.basename(file)),
  );
  if (all.conflicts.length === 0 || snapshots.length === 0 || snapshots.length === texts.length) return all;

  const rest = new Replay(
    texts.filter((text) => !snapshots.includes(text)),
    dialect,
  );
  const snapshot = new Replay(snapshots, dialect);
  const takenIn = ({ conflicts }: Replay): number => conflicts.filter(({ kind }) => kind === 'taken').length;
  const clashes = takenIn(all) > takenIn(rest) + takenIn(snapshot);
  if (!clashes && rest.conflicts.length >= all.conflicts.length) return all;
  if (
    rest.conflicts.length === 0 &&
    rest.problems.length <= snapshot.problems.length &&
    coversTables(rest, snapshot)
  )
    return rest;
  if (!clashes) return all;
  const { file } = snapshots[0];
  snapshot.hasGaps = true;
  snapshot.problems.unshift({
    place: startOf(texts.find((text) => !snapshots.includes(text))!.file),
    reason: `the migrations do not make the whole schema, so ${path.basename(file)} stands for them all`,
  });
  return snapshot;
}

/** Migrations may have dropped a few tables since a snapshot, but hardly most. */
function coversTables({ schema }: Replay, snapshot: Replay): boolean {
  const { tables } = snapshot.schema;
  return 2 * tables.filter((table) => schema.at(table.schema, table.name)).length > tables.length;
}
