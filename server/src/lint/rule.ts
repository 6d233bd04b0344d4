// What a rule is, and what it is given. Rules know nothing of settings or directives.
import type { Catalog } from '../core/catalog';
import type { Finding, Fix, StatementFinding } from '../core/findings';
import type { Range } from '../core/range';
import type { Manual, RuleCode, Severity } from '../core/rule-codes';
import type { DataAccess } from '../profile/data';
import type { Expression } from '../sql/ast';
import type { Block, CreatedTable, Join, ResolvedStatement, Source } from '../sql/blocks';

/** A Refusal that a check throws is listed as skipped. What it reported before that stands. */
export interface Rule {
  code: RuleCode;
  manual: Manual;
  /** For each block whose join is understood and has several sources. */
  checkJoin?(context: BlockContext): Promise<void> | void;
  /** Likewise, and for those with one source too. */
  checkBlock?(context: BlockContext): Promise<void> | void;
  /** For each block that is understood in full. */
  checkClauses?(context: BlockContext): Promise<void> | void;
  /** Likewise, unless a join that feeds it is faulty: what follows from that is no news. */
  checkResult?(context: BlockContext): Promise<void> | void;
  /** For each CREATE TABLE statement. */
  checkCreatedTable?(created: CreatedTable, context: RuleContext): Promise<void> | void;
  /** Once for each statement, understood or not. */
  checkStatement?(context: RuleContext): Promise<void> | void;
}

export type Certainty = NonNullable<Finding['certainty']>;

/** A finding as a rule states it. Its code is added for it, and so is the rule's usual severity. */
export type RuleFinding = Omit<StatementFinding, 'code' | 'severity' | 'certainty' | 'fixes'> & {
  certainty: Certainty;
  severity?: Severity;
  fixes?: Fix[];
};

export interface RuleContext {
  resolved: ResolvedStatement;
  catalog: Catalog;
  data: DataAccess;
  /** Joins whose condition an earlier rule found to be wrong or missing. */
  faultyJoins: Set<Join>;
  /** Other parts that an earlier finding accounts for, so that one cause is reported once. */
  explained: Set<Block | Source | Expression>;
  report(finding: RuleFinding): void;
  isDismissed(subject: string): boolean;
  /** Records that something could not be checked. */
  skip(range: Range, reason: string): void;
  /** Runs one part of a check. After a Refusal the part is listed as skipped, and the result is undefined. */
  attempt<T>(range: Range, work: () => Promise<T> | T): Promise<T | undefined>;
}

export interface BlockContext extends RuleContext {
  block: Block;
}
