import { covers, type Range } from '../../core/range';
import { abridgedTitle, JOIN_SYMBOLS } from '../../report/wording';
import type { JoinTarget } from '../../service/requests';
import type { Block, Join, JoinTree } from '../../sql/blocks';
import { titleOfSource } from '../../sql/names';

/** A query block that joins, or a semi-join. Ranges count from the start of the statement. */
export interface JoinSite extends Profiled {
  range: Range;
  anchor: Range;
  /** Why it cannot be profiled. */
  problem?: string;
  /** Whether a WHERE clause stands between its rows and the result. */
  hasFilter: boolean;
  steps: StepSite[];
}

/** The last step of a join has that join's id and target. */
export interface StepSite extends Profiled {
  /** Absent for a semi-join. */
  tree?: Join;
  /** What it adds to the join. */
  name: string;
  keyword: Range;
  /** ON or USING. */
  conditionKeyword?: Range;
  /** Where the step's text ends. */
  end: number;
}

export interface Profiled {
  /** Unique in the statement. */
  id: string;
  title: string;
  target: Omit<JoinTarget, 'statement'>;
}

export function joinSitesOf(blocks: readonly Block[]): JoinSite[] {
  return blocks.flatMap((block, position) => [
    ...(block.from.kind === 'join' ? [blockSite(block, position)] : []),
    ...block.semiJoins.map((_, semiJoin) => semiJoinSite(block, position, semiJoin)),
  ]);
}

/** The step that has one of its keywords at the offset, with that keyword. */
export function stepAt(
  joins: readonly JoinSite[],
  offset: number,
): { join: JoinSite; step: StepSite; range: Range } | undefined {
  for (const join of joins) {
    for (const step of join.steps) {
      const range = [step.keyword, step.conditionKeyword].find((word) => word && covers(word, offset));
      if (range) return { join, step, range };
    }
  }
  return undefined;
}

function blockSite(block: Block, position: number): JoinSite {
  const whole = { id: `${position}`, target: { block: position } };
  const steps: StepSite[] = [];
  const { title } = walk(block.from);
  const range = { start: Math.min(block.anchor.start, block.fromRange.start), end: block.fromRange.end };
  return {
    ...whole,
    title,
    range,
    anchor: block.anchor,
    problem: block.problem,
    hasFilter: block.where !== undefined,
    steps,
  };

  /** A chain of joins can be thousands deep on its left, so only right sides recurse. */
  function walk(tree: JoinTree): { title: string; end: number } {
    const chain: Join[] = [];
    for (; tree.kind === 'join'; tree = tree.left) chain.push(tree);
    let title = titleOfSource(tree.source);
    let { end } = tree.source.range;
    for (const join of chain.reverse()) {
      const right = walk(join.right);
      const symbol = JOIN_SYMBOLS[join.written === 'cross' && !join.conditionRange ? 'cross' : join.type];
      title = abridgedTitle(
        `${title} ${symbol} ${join.right.kind === 'join' ? `(${right.title})` : right.title}`,
      );
      end = join.conditionRange?.end ?? right.end;
      const { keyword, conditionKeyword } = join;
      const name = join.right.kind === 'source' ? join.right.source.alias : right.title;
      const own = { id: `${position}@${keyword.start}`, target: { block: position, step: keyword.start } };
      steps.push({
        ...(join === block.from ? whole : own),
        title,
        tree: join,
        name,
        keyword,
        conditionKeyword,
        end,
      });
    }
    return { title, end };
  }
}

function semiJoinSite(block: Block, position: number, semiJoin: number): JoinSite {
  const { anti, keyword, condition } = block.semiJoins[semiJoin];
  const left = block.sources.map(titleOfSource).join(' ⋈ ');
  const profiled = {
    id: `${position}s${semiJoin}`,
    title: `${left} ${JOIN_SYMBOLS[anti ? 'anti' : 'semi']} subquery`,
    target: { block: position, semiJoin },
  };
  const steps = [{ ...profiled, name: 'subquery', keyword, end: condition.range.end }];
  return {
    ...profiled,
    range: condition.range,
    anchor: keyword,
    problem: block.problem,
    hasFilter: false,
    steps,
  };
}
