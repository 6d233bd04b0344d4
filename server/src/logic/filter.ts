// What is true of the rows that pass some conditions.
import type { Expression } from '../sql/ast';
import { equatedIn } from '../sql/conditions';
import { treatmentsOf, type Treatment } from './comparison';
import { rejectsNulls } from './null-rejection';
import {
  extended,
  LOOSELY,
  neverNullIn,
  strict,
  type Attribute,
  type Dependency,
  type Equality,
  type Facts,
  type Relation,
} from './relation';
import type { Scope } from './scope';

export interface Stated extends Facts {
  /** What decides whether a row passes, unless chance has a part: to the byte, and loosely. */
  inputs?: { exact: Attribute[]; loose: Attribute[] };
  /** No row can pass. */
  isImpossible: boolean;
}

export function filtered(relation: Relation, conditions: readonly Expression[], scope: Scope): Relation {
  return conditions.length === 0 ? relation : extended(relation, statedBy(conditions, relation, scope));
}

export function statedBy(conditions: readonly Expression[], relation: Relation, scope: Scope): Stated {
  const dependencies: Dependency[] = [];
  const equalities: Equality[] = [];
  let inputs: Stated['inputs'] = { exact: [], loose: [] };
  const reads = (expression: Expression, treatment?: Treatment): void => {
    const [exact, loose] = [comparedInputs(expression, scope, treatment), scope.inputsOf(expression, true)];
    inputs = inputs &&
      exact &&
      loose && { exact: [...inputs.exact, ...exact], loose: [...inputs.loose, ...loose] };
  };

  for (const condition of conditions) {
    const pairs = pairsEquatedBy(condition, scope);
    if (pairs.length === 0) reads(condition);
    for (const operands of pairs) {
      const treatments = treatmentsOf(scope.kindOf(operands[0]), scope.kindOf(operands[1]), scope.dialect);
      for (const side of [0, 1]) {
        reads(operands[side], treatments[side]);
        dependencies.push(
          ...pinning(operands[side], operands[1 - side], treatments[side], treatments[1 - side], scope),
        );
      }
      const [left, right] = operands.map((operand) => scope.termOf(operand));
      if (left && right) equalities.push({ left, right, guards: [] });
    }
  }
  const blanks = conditions.flatMap((condition) => blankedBy(condition, scope) ?? []);
  const isImpossible = blanks.some((blank) => neverNullIn(relation).has(blank));
  // Where only padding makes a column NULL, all of its side is NULL with it.
  const sides = relation.paddings.filter(({ telltales }) => blanks.some((blank) => telltales.has(blank)));
  const constants = isImpossible
    ? relation.attributes
    : [...blanks, ...sides.flatMap(({ attributes }) => [...attributes])];
  if (constants.length > 0) dependencies.push(strict([], constants));
  const present = conditions.flatMap((condition) => provedPresent(condition, relation, scope));
  return { dependencies, equalities, presence: [{ from: [], to: present }], inputs, isImpossible };
}

/** That `other` determines the column which it is equated with. */
function pinning(
  column: Expression,
  other: Expression,
  own: Treatment,
  others: Treatment,
  scope: Scope,
): Dependency[] {
  const to = scope.valueOf(column)?.attribute;
  const loose = to && scope.inputsOf(other, true);
  if (!loose) return [];
  const exact = own.keepsApart ? comparedInputs(other, scope, others) : undefined;
  const isAlike = exact?.every((input, position) => input === loose[position]);
  return [
    ...(exact ? [strict(exact, [to])] : []),
    ...(isAlike ? [] : [{ from: loose, to: [to], guards: [LOOSELY] }]),
  ];
}

function comparedInputs(operand: Expression, scope: Scope, treatment?: Treatment): Attribute[] | undefined {
  const value = treatment?.keepsTogether ? scope.valueOf(operand) : undefined;
  return value ? [value.attribute] : scope.inputsOf(operand);
}

/** Beside `=`, the forms that come to the same. */
function pairsEquatedBy(condition: Expression, scope: Scope): [Expression, Expression][] {
  if (condition.kind === 'in' && !condition.not && condition.list.length === 1) {
    // A lone parameter may stand for a list.
    return condition.list[0].kind === 'literal' ? [[condition.operand, condition.list[0]]] : [];
  }
  if (condition.kind !== 'binary') return [];
  const { left, operator, right } = condition;
  const literal = right.kind === 'literal' ? right : undefined;
  // IS TRUE holds for every number but 0.
  if (operator === '<=>' || operator === 'IS')
    return literal?.type === 'boolean' || literal?.type === 'null' ? [] : [[left, right]];
  const numbering = scope.valueOf(left)?.lineage;
  const countsFromOne = numbering?.expression?.kind === 'call' && numbering.expression.name === 'ROW_NUMBER';
  if (
    countsFromOne &&
    literal?.type === 'number' &&
    ['<= 1', '< 2'].includes(`${operator} ${literal.value}`)
  ) {
    return [[left, right]];
  }
  return equatedIn(condition);
}

/** The x of `x IS NULL`. */
function blankedBy(condition: Expression, scope: Scope): Attribute | undefined {
  if (condition.kind !== 'binary' || !['IS', '<=>'].includes(condition.operator)) return undefined;
  const value =
    condition.right.kind === 'literal' && condition.right.type === 'null'
      ? scope.valueOf(condition.left)
      : undefined;
  // MySQL also takes the date 0000-00-00 for NULL here.
  return value?.kind.holds === 'date' ? undefined : value?.attribute;
}

function provedPresent(condition: Expression, { paddings }: Relation, scope: Scope): Attribute[] {
  const read = scope.ownColumnsIn(condition).flatMap((column) => scope.values.get(column)?.attribute ?? []);
  const rejects = (isBlank: (attribute: Attribute) => boolean): boolean =>
    read.some(isBlank) &&
    rejectsNulls(
      condition,
      (column) => scope.values.has(column) && isBlank(scope.values.get(column)!.attribute),
    );
  return [
    ...read.filter((attribute) => rejects((other) => other === attribute)),
    ...paddings
      .filter(({ attributes }) => rejects((other) => attributes.has(other)))
      .map(({ marker }) => marker),
  ];
}
