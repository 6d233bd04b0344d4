import { brokenForeignKey } from './broken-foreign-key';
import { copiedColumn } from './copied-column';
import { derivedColumn } from './derived-column';
import { driftedCopy } from './drifted-copy';
import { hiddenViolation } from './hidden-violation';
import { missingForeignKey } from './missing-foreign-key';
import { partialDependency } from './partial-dependency';
import type { SchemaRule } from './schema-rule';
import { storedAggregate } from './stored-aggregate';
import { transitiveDependency } from './transitive-dependency';

/** The rules about tables rather than queries. They run on joins, on CREATE TABLE and in the review. */
export const SCHEMA_RULES: SchemaRule[] = [
  hiddenViolation,
  copiedColumn,
  driftedCopy,
  transitiveDependency,
  partialDependency,
  derivedColumn,
  storedAggregate,
  brokenForeignKey,
  missingForeignKey,
];
