import { isLocalRefusal } from '../core/errors';
import type { Fix, LintResult } from '../core/findings';
import { applyEdits, type Range } from '../core/range';
import { DEFAULT_SEVERITY, RULE_CODES, type RuleCode } from '../core/rule-codes';
import { applySettings, isDismissed, isSwitchedOff } from '../core/rule-settings';
import type { Limits } from '../core/settings';
import type { Statement } from '../core/statement';
import type { DataAccess } from '../profile/data';
import type { Block, Join, ResolvedStatement } from '../sql/blocks';
import { joinsIn } from '../sql/conditions';
import { resolveStatement } from '../sql/resolve';
import { RULES } from './index';
import { nameUses } from './nearest-name';
import { blocksFeeding } from './nesting';
import type { Rule, RuleContext } from './rule';

/**
 * Runs every rule that is not ignored or switched off. Only an unavailable database makes it fail. Each finding
 * goes to `onProgress` at once, since a query that overruns its time takes the whole process with it.
 */
export async function lintStatement(
  resolved: ResolvedStatement,
  data: DataAccess,
  onProgress?: (soFar: LintResult) => void,
): Promise<LintResult> {
  const result: LintResult = {
    findings: [],
    skipped: unreadParts(resolved),
    checked: resolved.blocks.some((block) => !block.problem && (!block.resultProblem || !!block.openEnded)),
    names: nameUses(resolved),
  };
  const ignored = ignoredCodes(resolved.statement);
  const known = { resolved, catalog: resolved.catalog, data, ...skipping(result) };
  const causes: Pick<RuleContext, 'faultyJoins' | 'explained'> = {
    faultyJoins: new Set(),
    explained: new Set(),
  };
  for (const rule of RULES) {
    const { code } = rule;
    if (ignored.includes(code) || isSwitchedOff(code, data.settings)) continue;
    await run(rule, {
      ...known,
      ...causes,
      isDismissed: (subject) => isDismissed(data.settings, code, subject),
      report({ severity = DEFAULT_SEVERITY[code], fixes = [], ...finding }) {
        const sound = fixes.filter((fix) => isSound(fix, resolved, data.settings.limits));
        result.findings = [
          ...result.findings,
          ...applySettings([{ code, severity, ...finding, fixes: sound }], data.settings),
        ].sort((one, other) => one.range.start - other.range.start);
        onProgress?.({ ...result });
      },
    });
  }
  return result;
}

async function run(rule: Rule, context: RuleContext): Promise<void> {
  const { statement, blocks, createdTables } = context.resolved;
  await context.attempt({ start: 0, end: statement.text.length }, () => rule.checkStatement?.(context));
  for (const block of blocks.filter(({ problem }) => !problem)) {
    const checks = [
      rule.checkBlock,
      block.sources.length > 1 && rule.checkJoin,
      !block.resultProblem && rule.checkClauses,
      !block.resultProblem && !isFedByAny(context.faultyJoins, block) && rule.checkResult,
    ];
    for (const check of checks) {
      if (check) await context.attempt(block.anchor, () => check({ ...context, block }));
    }
  }
  for (const created of createdTables) {
    await context.attempt(created.nameRange, () => rule.checkCreatedTable?.(created, context));
  }
}

function isFedByAny(joins: ReadonlySet<Join>, block: Block): boolean {
  return (
    joins.size > 0 && blocksFeeding(block).some(({ from }) => joinsIn(from).some((join) => joins.has(join)))
  );
}

function skipping({ skipped }: LintResult): Pick<RuleContext, 'skip' | 'attempt'> {
  const skip = (range: Range, reason: string): void => {
    const isKnown = skipped.some((other) => other.reason === reason && other.range.start === range.start);
    if (!isKnown) skipped.push({ range, reason });
  };
  return {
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

function ignoredCodes({ ignoredInFile, directives }: Statement): string[] {
  return [
    ...ignoredInFile,
    ...directives.flatMap((directive) => ('codes' in directive ? directive.codes : [])),
  ];
}

/** The queries and directives that were not understood. */
function unreadParts({ statement, blocks, problem }: ResolvedStatement): LintResult['skipped'] {
  const skipped = problem ? [{ range: { start: 0, end: statement.text.length }, reason: problem }] : [];
  for (const block of blocks) {
    const reason = block.problem ?? block.resultProblem;
    if (reason) skipped.push({ range: block.anchor, reason });
  }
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
