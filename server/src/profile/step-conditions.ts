import type { Expression } from '../sql/ast';
import type { SourceColumn } from '../sql/blocks';
import { columnsIn } from '../sql/expressions';
import { sourcesIn } from './join-conditions';
import { type PlanStep, sourcesUnder } from './plan';

export const SIDES = ['left', 'right'] as const;

export interface StepConditions {
  /** Those that read both sides. */
  crossing: Expression[];
  /** For each side, those that read nothing of the other. */
  filters: [Expression[], Expression[]];
  /** 0 for a column of the left side, 1 for one of the right. */
  sideOf(column: SourceColumn): number;
  /** For each side, its columns in the conditions. */
  columnsBySide(conditions: readonly Expression[]): [SourceColumn[], SourceColumn[]];
}

export function conditionsOf(step: PlanStep): StepConditions {
  const left = sourcesUnder(step.left);
  const sideOf = ({ source }: SourceColumn): number => (left.includes(source) ? 0 : 1);
  function columnsBySide(conditions: readonly Expression[]): [SourceColumn[], SourceColumn[]] {
    const columns: [SourceColumn[], SourceColumn[]] = [[], []];
    for (const column of new Set(conditions.flatMap(columnsIn))) columns[sideOf(column)].push(column);
    return columns;
  }
  const sorted: StepConditions = { crossing: [], filters: [[], []], sideOf, columnsBySide };
  for (const condition of step.conditions) {
    const [onLeft, onRight] = columnsBySide([condition]).map((columns) => columns.length > 0);
    (onLeft && onRight ? sorted.crossing : sorted.filters[onLeft ? 0 : 1]).push(condition);
  }
  return sorted;
}

export function isEquality(condition: Expression): condition is Expression & { kind: 'binary' } {
  return condition.kind === 'binary' && ['=', '<=>', 'IS'].includes(condition.operator);
}

/** Equal for expressions that read the same sources; empty for one that reads none. */
export function ownerOf(expression: Expression): string {
  return sourcesIn(expression)
    .map(({ index }) => index)
    .sort((a, b) => a - b)
    .join();
}

/** The two columns of `a = b`, if it holds exactly for the values that GROUP BY puts together on either side. */
export function alikeColumns(condition: Expression): SourceColumn[] | undefined {
  if (condition.kind !== 'binary' || condition.operator !== '=') return undefined;
  const columns = [condition.left, condition.right].flatMap((operand) =>
    operand.kind === 'column' && operand.column?.source.table?.kind === 'table' ? operand.column : [],
  );
  const [first, second] = columns.map(({ base }) => base?.column);
  if (!first || !second || first.family !== second.family || first.collation !== second.collation)
    return undefined;
  // In a UNION, two lengths of text or of integers keep their values. Other types may be converted.
  const widens = [first, second].every(({ type }) => /^\w*(int|char|text)/i.test(type));
  // Some servers group 0 and -0 apart, and JSON has an equality of its own.
  const isPlain = first.family !== 'float' && !/^json/i.test(first.type);
  return widens || (first.type === second.type && isPlain) ? columns : undefined;
}
