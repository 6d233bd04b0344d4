import { isLocalRefusal, Refusal } from '../../core/errors';
import { covers } from '../../core/range';
import type { ColumnMention, Directive } from '../../core/statement';
import { planJoin } from '../../profile/plan';
import type { Block, SourceColumn } from '../../sql/blocks';
import { resolveMention } from '../../sql/names';
import type { Rule, RuleContext } from '../rule';
import { columnExpression } from '../../sql/conditions';
import { nullTest } from '../comparisons';
import { columnLabel, excerptAt, subjectOfColumns, tableColumnLabel, textAt } from '../../sql/labels';
import { meaningOfJoin } from '../../logic/meaning';
import { selectMixedGroups } from '../rows/evidence-sql';
import { mixedValues } from '../rows/mixed-values';
import { twoValues, whereValues } from '../wording';

export const brokenExpectation: Rule = {
  code: 'broken-expectation',
  manual: {
    summary: 'An `expect` directive does not hold, or cannot be checked.',
    details:
      "The dependency is checked on the statement's join, or on its one table, without the other filters of " +
      'WHERE. Where the declared constraints prove it, no row is read; otherwise the message gives a ' +
      'counterexample. Of several queries in a statement, it takes the one that the ' +
      'directive stands in, else the outermost that has all the columns. A directive with a mistake in it, or ' +
      'one that a limit stops, is reported too, so that it cannot pass unchecked in CI.',
    example:
      '-- jedi-sql expect c.zip -> c.city\nSELECT * FROM orders o JOIN customers c ON c.id = o.customer_id;',
    silent: [
      'The dependency holds, as it does in empty tables. With a schema alone, the constraints must prove it.',
    ],
  },
  checkStatement,
};

type Expectation = Extract<Directive, { kind: 'expect' }>;

async function checkStatement(context: RuleContext): Promise<void> {
  for (const directive of context.resolved.statement.directives) {
    if (directive.kind === 'invalid' && isMeantAsExpectation(directive, context))
      reportUnchecked(directive, directive.problem, context);
    if (directive.kind !== 'expect') continue;
    try {
      await check(directive, context);
    } catch (error) {
      if (!isLocalRefusal(error)) throw error;
      reportUnchecked(directive, error.message, context);
    }
  }
}

/** An arrow gives away a misspelt `expect`. */
function isMeantAsExpectation({ range }: Directive, { resolved }: RuleContext): boolean {
  return /^jedi-sql\s+expect|->|→/i.test(textAt(range, resolved));
}

function reportUnchecked({ range }: Directive, reason: string, context: RuleContext): void {
  context.report({
    range,
    message: `This expectation cannot be checked: ${reason.replace(/\.$/, '')}.`,
    subject: excerptAt(range, context.resolved),
    certainty: 'possible',
  });
}

async function check(expectation: Expectation, context: RuleContext): Promise<void> {
  const { catalog, data } = context;
  const block = blockFor(expectation, context);
  const [lhs, rhs] = [expectation.lhs, expectation.rhs].map((side) =>
    side.map((mention) => columnOf(mention, block, context)),
  );
  const notNull = data.settings.nulls === 'distinct' ? lhs : [];
  const keys = lhs.map(columnExpression);
  const plan = { ...planJoin(block), filters: notNull.map((column) => nullTest(column, 'IS NOT')) };
  const proved = meaningOfJoin(plan.root, block.sources, catalog).determinedBy(lhs, { notNull });

  for (const [position, column] of rhs.entries()) {
    if (proved.has(column)) continue;
    if (catalog.schemaOnly)
      throw new Refusal('the constraints do not prove it, and there are no rows to ask');
    if (plan.assumed.length > 0)
      throw new Refusal('the constraints do not prove it, and the join depends on a parameter or the like');
    const mixed = await mixedValues(plan, keys, columnExpression(column), { ...context, block });
    if (!mixed) continue;
    const dependency = `${lhs.map(columnLabel).join(', ')} -> ${columnLabel(column)}`.trim();
    context.report({
      range: rhs.length > 1 ? expectation.rhs[position].range : expectation.range,
      message:
        `${dependency} does not hold: ${columnLabel(column)} is both ${twoValues(mixed.values)}` +
        `${whereValues(keys, mixed.keys)}. Correct the data or the expectation.`,
      subject: `${subjectOfColumns(lhs)} -> ${tableColumnLabel(column)}`.trim(),
      certainty: 'observed',
      evidenceSql: selectMixedGroups(plan, keys, columnExpression(column), catalog),
      lhs: lhs.map(tableColumnLabel),
      rhs: [tableColumnLabel(column)],
    });
  }
}

function blockFor({ lhs, rhs, range }: Expectation, { resolved }: RuleContext): Block {
  const depthOf = (block: Block): number => (block.parent ? 1 + depthOf(block.parent.block) : 0);
  const unknownIn = (block: Block): number =>
    [...lhs, ...rhs].filter((mention) => !resolveMention(mention, block.sources)).length;
  const distanceOf = (block: Block): number =>
    covers(block.range, range.start) ? -1 - depthOf(block) : depthOf(block);
  const [block] = resolved.blocks.toSorted(
    (one, other) =>
      unknownIn(one) - unknownIn(other) ||
      distanceOf(one) - distanceOf(other) ||
      other.sources.length - one.sources.length,
  );
  if (!block) throw new Refusal(resolved.problem ?? 'no query that reads a table follows it');
  if (block.problem) throw new Refusal(block.problem);
  return block;
}

function columnOf(mention: ColumnMention, block: Block, { resolved }: RuleContext): SourceColumn {
  const column = resolveMention(mention, block.sources);
  if (column) return column;
  const isAmbiguous = block.sources.some((source) => resolveMention(mention, [source]));
  const name = textAt(mention.range, resolved);
  throw new Refusal(
    isAmbiguous ? `several tables have ${name}; name one by its alias` : `the query has no column ${name}`,
  );
}
