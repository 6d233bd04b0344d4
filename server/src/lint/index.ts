import { ambiguousGroupBy } from './rules/ambiguous-group-by';
import { brokenExpectation } from './rules/broken-expectation';
import { cartesianProduct } from './rules/cartesian-product';
import { droppedRows } from './rules/dropped-rows';
import { emptyJoin } from './rules/empty-join';
import { fanOut } from './rules/fan-out';
import { keyMismatch } from './rules/key-mismatch';
import { outerJoinUndone } from './rules/outer-join-undone';
import { redundantClause } from './rules/redundant-clause';
import { wrongKey } from './rules/wrong-key';
import type { Rule } from './rule';
import { asLintRule } from './schema-findings';
import { SCHEMA_RULES } from '../design/rules';

/** In the order in which they run: those that find faulty joins before those that would report the effects. */
export const RULES: readonly Rule[] = [
  brokenExpectation,
  wrongKey,
  keyMismatch,
  cartesianProduct,
  emptyJoin,
  outerJoinUndone,
  fanOut,
  ambiguousGroupBy,
  droppedRows,
  redundantClause,
  ...SCHEMA_RULES.map(asLintRule),
];
