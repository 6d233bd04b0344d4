import { codeAt, type ColumnView, lengthOf } from './column-view';
import type { Fd } from './relation';

/** Candidates, filed by the columns of their left sides so that they share the work of grouping by them. */
export interface CandidateTree {
  /** The column that it adds to its parent's. */
  column: number;
  /** Those whose left side ends here. */
  own: Fd[];
  children: CandidateTree[];
  /** How many candidates from here down have not been refuted. */
  open: number;
}

/**
 * The column that splits the most for the most candidates goes first. `bits` says for each column how well
 * it splits.
 */
export function candidateTree(candidates: readonly Fd[], bits: readonly number[]): CandidateTree {
  const weights = bits.map((own) => own ** 2);
  const onPath = new Uint8Array(bits.length);
  const counts = new Int32Array(bits.length);

  function bestColumn(rest: readonly Fd[]): number {
    let best = -1;
    let bestScore = -1;
    for (const { lhs } of rest) {
      for (const column of lhs) {
        if (onPath[column]) continue;
        const score = ++counts[column] * weights[column];
        if (score <= bestScore) continue;
        best = column;
        bestScore = score;
      }
    }
    counts.fill(0);
    return best;
  }

  function build(column: number, all: readonly Fd[], depth: number): CandidateTree {
    const node: CandidateTree = { column, own: [], children: [], open: all.length };
    let rest: Fd[] = [];
    for (const candidate of all) (candidate.lhs.length === depth ? node.own : rest).push(candidate);
    while (rest.length > 0) {
      const next = bestColumn(rest);
      const holding: Fd[] = [];
      const others: Fd[] = [];
      for (const candidate of rest) (candidate.lhs.includes(next) ? holding : others).push(candidate);
      onPath[next] = 1;
      node.children.push(build(next, holding, depth + 1));
      onPath[next] = 0;
      rest = others;
    }
    return node;
  }
  return build(-1, candidates, 0);
}

/** Takes the node's own candidates out that are found false. */
export function dropOwn(node: CandidateTree, isFalse: (candidate: Fd) => boolean): void {
  if (node.own.length === 0) return;
  const rest = node.own.filter((candidate) => !isFalse(candidate));
  node.open -= node.own.length - rest.length;
  node.own = rest;
}

/** Visits the children that have candidates left, and keeps count of those. */
export function visitChildren(node: CandidateTree, visit: (child: CandidateTree) => void): void {
  for (const child of node.children) {
    const before = child.open;
    if (before > 0) visit(child);
    node.open -= before - child.open;
  }
}

const SAMPLED_ROWS = 2048;

/** How unlikely two rows are to agree on the column, in bits. */
export function selectivityOf(view: ColumnView): number {
  const rows = lengthOf(view);
  const sampled = Math.min(rows, SAMPLED_ROWS);
  const counts = new Int32Array(view.column.size);
  let pairs = 1;
  for (let index = 0; index < sampled; index++)
    pairs += counts[codeAt(view, Math.floor((index * rows) / sampled))]++;
  return Math.log2((sampled * sampled) / 2 / pairs + 1);
}
