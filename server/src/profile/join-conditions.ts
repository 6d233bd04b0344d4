import type { Range } from '../core/range';
import { Ties } from '../core/ties';
import type { Expression } from '../sql/ast';
import type { Block, Source, SourceColumn } from '../sql/blocks';
import { equalitiesIn, equatedIn, joinsIn, plainColumn, whereConjuncts } from '../sql/conditions';
import { childrenOf, columnsIn, hasSubquery, parameterName } from '../sql/expressions';

const COMPARISONS = new Set(['=', '<>', '<', '<=', '>', '>=', '<=>', 'IS', 'IS NOT']);

/**
 * The conjuncts of WHERE that belong to the join: comparisons of one inner-joined source with another.
 * One that mixes sources in an operand, like `abs(a.x - b.x) < 5`, is a filter unless nothing else ties them.
 */
export function joinConditionsInWhere(block: Block): Expression[] {
  const candidates = whereConjuncts(block).filter((conjunct) => {
    const sources = sourcesIn(conjunct);
    return (
      sources.length > 1 &&
      sources.every((source) => block.sources.includes(source) && !source.padded) &&
      !hasSubquery(conjunct)
    );
  });
  const plain = candidates.filter((conjunct) => compares(conjunct, hasOperandsApart));
  if (plain.length === candidates.length) return plain;
  const ties = new Ties<Source>();
  for (const condition of [...joinsIn(block.from).flatMap((join) => join.conditions), ...plain])
    ties.tieAll(sourcesIn(condition));
  return candidates.filter(
    (conjunct) =>
      plain.includes(conjunct) ||
      (compares(conjunct, (operands) => new Set(operands.flat()).size > 1) &&
        new Set(sourcesIn(conjunct).map((source) => ties.leaderOf(source))).size > 1),
  );
}

/**
 * `a.x = b.y` for the columns on a step's two sides that are compared with one named parameter, be it in the
 * step's own conditions or in those that every row of the block passes.
 */
export function equalitiesThroughParameters(
  own: Expression[],
  [left, right]: Source[][],
  block: Block,
): Expression[] {
  const inner = joinsIn(block.from).flatMap((join) => (join.type === 'inner' ? join.conditions : []));
  const everywhere = [...inner, ...whereConjuncts(block)]
    .flatMap(pinsOf)
    .filter(({ column }) => !column.source.padded);
  const pins = [...own.flatMap(pinsOf), ...everywhere];
  const written = equalitiesIn(own).map((equality) => [equality.left, equality.right]);
  return pins.flatMap((pin): Expression[] => {
    const partners = pins.filter(({ name, column }) => name === pin.name && left.includes(column.source));
    const isKnown = partners.some(({ column }) =>
      written.some((pair) => pair.includes(column) && pair.includes(pin.column)),
    );
    if (!right.includes(pin.column.source) || partners.length === 0 || isKnown) return [];
    written.push([partners[0].column, pin.column]);
    return [
      { kind: 'binary', operator: '=', left: partners[0].operand, right: pin.operand, range: pin.range },
    ];
  });
}

/** `column = :name`. */
interface Pin {
  column: SourceColumn;
  operand: Expression;
  name: string;
  range: Range;
}

function pinsOf(condition: Expression): Pin[] {
  return equatedIn(condition).flatMap((pair) =>
    [pair, pair.toReversed()].flatMap(([operand, other]) => {
      const [column, name] = [plainColumn(operand), parameterName(other)];
      return column && !column.unmeasured && name !== undefined
        ? { column, operand, name, range: condition.range }
        : [];
    }),
  );
}

export function sourcesIn(expression: Expression): Source[] {
  return [...new Set(columnsIn(expression).map(({ source }) => source))];
}

/** Whether it cannot be true without a comparison whose operands' sources pass the test. */
function compares(expression: Expression, test: (operands: Source[][]) => boolean): boolean {
  const children = childrenOf(expression);
  const operator = 'operator' in expression ? expression.operator : '';
  if (operator === 'OR' || operator === 'NOT') return children.every((child) => compares(child, test));
  if (operator === 'AND') return children.some((child) => compares(child, test));
  const isComparison = COMPARISONS.has(operator) || ['between', 'pattern', 'in'].includes(expression.kind);
  // A function that stands as a predicate, such as instr(a.x, b.y), compares its arguments.
  return (isComparison || expression.kind === 'call') && test(children.map(sourcesIn));
}

function hasOperandsApart([first = [], ...others]: Source[][]): boolean {
  return first.length > 0 && others.some((other) => other.some((source) => !first.includes(source)));
}
