// What a rule is, and what it is given. Rules know nothing of severities, directives or dismissals.
import type { Catalog } from '../core/catalog';
import type { Fix, StatementFinding } from '../core/findings';
import type { Range } from '../core/range';
import type { Manual, RuleCode } from '../core/rule-codes';
import type { DataAccess, JoinView } from '../profile/data';
import type { JoinPlan } from '../profile/plan';
import type { Block, CreatedTable, Join, ResolvedStatement } from '../sql/blocks';

/** A Refusal that a check throws is listed as skipped. What it reported before that stands. */
export interface Rule {
  code: RuleCode;
  manual: Manual;
  /** For each understood block with several sources. */
  checkJoin?(context: BlockContext): Promise<void> | void;
  /** For each understood block, those with one source too. */
  checkBlock?(context: BlockContext): Promise<void> | void;
  /** For each CREATE TABLE statement. */
  checkCreatedTable?(created: CreatedTable, context: RuleContext): Promise<void> | void;
  /** Once for each statement, understood or not. */
  checkStatement?(context: RuleContext): Promise<void> | void;
}

/** A finding as a rule states it. Its code and severity are added for it. */
export type RuleFinding = Omit<StatementFinding, 'code' | 'severity' | 'fixes'> & { fixes?: Fix[] };

export interface RuleContext {
  resolved: ResolvedStatement;
  catalog: Catalog;
  data: DataAccess;
  report(finding: RuleFinding): void;
  /** Records that something could not be checked. */
  skip(range: Range, reason: string): void;
  /** Runs one part of a check. After a Refusal the part is listed as skipped, and the result is undefined. */
  attempt<T>(range: Range, work: () => Promise<T> | T): Promise<T | undefined>;
}

export interface BlockContext extends RuleContext {
  block: Block;
  /** Made on first use and shared by all rules. Throws a Refusal where the join cannot be planned. */
  plan(): JoinPlan;
  /** The matched rows of `plan()`, likewise. */
  view(): Promise<JoinView>;
  /** Joins whose condition an earlier rule found to be wrong or missing. What follows from that is no news. */
  faultyJoins: Set<Join>;
}
