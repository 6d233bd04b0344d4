import { SCHEMA_RULES } from '../design/rules';
import type { Rule } from './rule';
import { ambiguousGroupBy } from './rules/ambiguous-group-by';
import { ambiguousSubquery } from './rules/ambiguous-subquery';
import { ambiguousUpdate } from './rules/ambiguous-update';
import { brokenExpectation } from './rules/broken-expectation';
import { capturedColumn } from './rules/captured-column';
import { cartesianProduct } from './rules/cartesian-product';
import { collapsedSum } from './rules/collapsed-sum';
import { droppedRows } from './rules/dropped-rows';
import { emptyJoin } from './rules/empty-join';
import { fanOut } from './rules/fan-out';
import { impossibleFilter } from './rules/impossible-filter';
import { keyMismatch } from './rules/key-mismatch';
import { mergedGroups } from './rules/merged-groups';
import { nearMiss } from './rules/near-miss';
import { nullInNotIn } from './rules/null-in-not-in';
import { outerJoinUndone } from './rules/outer-join-undone';
import { paddedCount } from './rules/padded-count';
import { redundantClause } from './rules/redundant-clause';
import { repeatedRows } from './rules/repeated-rows';
import { singleRowGroups } from './rules/single-row-groups';
import { textAsNumber } from './rules/text-as-number';
import { unknownName } from './rules/unknown-name';
import { wrongKey } from './rules/wrong-key';
import { asLintRule } from './schema-findings';

/** In the order in which they run: those that find causes before those that would report their effects. */
export const RULES: readonly Rule[] = [
  brokenExpectation,
  unknownName,
  capturedColumn,
  impossibleFilter,
  nearMiss,
  wrongKey,
  keyMismatch,
  cartesianProduct,
  emptyJoin,
  outerJoinUndone,
  nullInNotIn,
  singleRowGroups,
  mergedGroups,
  fanOut,
  collapsedSum,
  paddedCount,
  ambiguousGroupBy,
  ambiguousSubquery,
  ambiguousUpdate,
  textAsNumber,
  repeatedRows,
  droppedRows,
  redundantClause,
  ...SCHEMA_RULES.map(asLintRule),
];
