import { isLocalRefusal } from '../core/errors';
import type { Fix, LintResult } from '../core/findings';
import { applyEdits, type Range } from '../core/range';
import { DEFAULT_SEVERITY, RULE_CODES, type RuleCode } from '../core/rule-codes';
import type { Limits } from '../core/settings';
import type { Statement } from '../core/statement';
import type { DataAccess, JoinView } from '../profile/data';
import { planJoin, type JoinPlan } from '../profile/plan';
import type { Block, ResolvedStatement } from '../sql/blocks';
import { resolveStatement } from '../sql/resolve';
import { applySettings, isSwitchedOff } from '../core/rule-settings';
import { RULES } from './index';
import type { BlockContext, Rule, RuleContext } from './rule';

type SharedJoin = Omit<BlockContext, keyof RuleContext>;

/** Runs every rule that is not ignored or switched off. Only an unavailable database makes it fail. */
export async function lintStatement(
  resolved: ResolvedStatement,
  data: DataAccess,
  onProgress?: (soFar: LintResult) => void,
): Promise<LintResult> {
  const result: LintResult = { findings: [], skipped: unreadParts(resolved) };
  const ignored = ignoredCodes(resolved.statement);
  const joins = resolved.blocks.filter((block) => !block.problem).map((block) => sharedJoin(block, data));
  for (const rule of RULES) {
    if (ignored.includes(rule.code) || isSwitchedOff(rule.code, data.settings)) continue;
    await run(rule, joins, contextFor(rule.code, resolved, data, result));
  }
  const findings = applySettings(result.findings, data.settings)
    .map((finding) => ({
      ...finding,
      fixes: finding.fixes.filter((fix) => isSound(fix, resolved, data.settings.limits)),
    }))
    .sort((one, other) => one.range.start - other.range.start);
  const whole = { findings, skipped: result.skipped, checked: joins.length > 0 };
  onProgress?.(whole);
  return whole;
}

async function run(rule: Rule, joins: readonly SharedJoin[], context: RuleContext): Promise<void> {
  const { statement, createdTables } = context.resolved;
  await context.attempt({ start: 0, end: statement.text.length }, () => rule.checkStatement?.(context));
  for (const join of joins) {
    const { anchor, sources } = join.block;
    await context.attempt(anchor, () => rule.checkBlock?.({ ...context, ...join }));
    if (sources.length > 1) await context.attempt(anchor, () => rule.checkJoin?.({ ...context, ...join }));
  }
  for (const created of createdTables) {
    await context.attempt(created.nameRange, () => rule.checkCreatedTable?.(created, context));
  }
}

function contextFor(
  code: RuleCode,
  resolved: ResolvedStatement,
  data: DataAccess,
  result: LintResult,
): RuleContext {
  const skip = (range: Range, reason: string): void => {
    const isKnown = result.skipped.some(
      (other) => other.reason === reason && other.range.start === range.start,
    );
    if (!isKnown) result.skipped.push({ range, reason });
  };
  return {
    resolved,
    catalog: resolved.catalog,
    data,
    report: (finding) =>
      result.findings.push({
        code,
        severity: DEFAULT_SEVERITY[code],
        ...finding,
        fixes: finding.fixes ?? [],
      }),
    skip,
    async attempt(range, work) {
      try {
        return await work();
      } catch (error) {
        if (!isLocalRefusal(error)) throw error;
        skip(range, error.message);
        return undefined;
      }
    },
  };
}

function sharedJoin(block: Block, data: DataAccess): SharedJoin {
  let planned: JoinPlan | undefined;
  let matched: Promise<JoinView> | undefined;
  const plan = (): JoinPlan => (planned ??= planJoin(block));
  return { block, plan, view: async () => (matched ??= data.join(plan())), faultyJoins: new Set() };
}

function ignoredCodes({ ignoredInFile, directives }: Statement): string[] {
  return [
    ...ignoredInFile,
    ...directives.flatMap((directive) => ('codes' in directive ? directive.codes : [])),
  ];
}

/** The joins and directives that were not understood. */
function unreadParts({ statement, blocks, problem }: ResolvedStatement): LintResult['skipped'] {
  const skipped = problem ? [{ range: { start: 0, end: statement.text.length }, reason: problem }] : [];
  for (const block of blocks) if (block.problem) skipped.push({ range: block.anchor, reason: block.problem });
  for (const directive of statement.directives) {
    const { range } = directive;
    if (directive.kind === 'invalid') skipped.push({ range, reason: directive.problem });
    for (const code of 'codes' in directive ? directive.codes : []) {
      if (!RULE_CODES.includes(code as RuleCode))
        skipped.push({ range, reason: `there is no rule named ${code}` });
    }
  }
  return skipped;
}

/** A rewrite can make a name ambiguous or put it out of reach, which reading the result again reveals. */
function isSound({ edits }: Fix, resolved: ResolvedStatement, limits: Limits): boolean {
  const problemsIn = ({ blocks }: ResolvedStatement): number =>
    blocks.filter((block) => block.problem ?? block.resultProblem).length;
  const text = applyEdits(resolved.statement.text, edits);
  return (
    problemsIn(resolveStatement({ ...resolved.statement, text }, resolved.catalog, limits)) <=
    problemsIn(resolved)
  );
}
