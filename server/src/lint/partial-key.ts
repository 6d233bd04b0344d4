// The half of wrong-key that finds a composite foreign key of which only some columns are joined.
import type { Fix } from '../core/findings';
import { Ties } from '../core/ties';
import { count, listed } from '../core/words';
import { meaningOfSource } from '../logic/meaning';
import { planOfPair } from '../profile/plan';
import type { Expression } from '../sql/ast';
import type { Block, SourceColumn } from '../sql/blocks';
import { nameAsWritten, sameName } from '../sql/names';
import type { BlockContext } from './rule';
import {
  conditionsOf,
  equatedIn,
  joinOver,
  joinsIn,
  ownColumns,
  ownSources,
  whereConjuncts,
  type Equality,
} from '../sql/conditions';
import { sourceLabel, subjectOfColumns } from '../sql/labels';
import { extension, pairsText, usingClauseOf } from './fixes/edits';
import { selectStrayMatches } from './rows/evidence-sql';
import { haveRows } from './rows/ask';
import { countUpTo, MOST_COUNTED } from './rows/listing';
import {
  conditionsOfReference,
  isFollowed,
  referencesBetween,
  statedPairs,
  type Reference,
} from '../logic/references';

type Pairs = Reference['pairs'];

export async function checkPartialKeys(equalities: Equality[], context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  for (const source of block.sources) {
    for (const other of block.sources.slice(source.index + 1)) {
      const between = equalities.filter(({ left, right }) =>
        [left, right].every((column) => column.source === source || column.source === other),
      );
      const references = between.length > 0 ? referencesBetween(source, other, catalog) : [];
      if (references.some((reference) => isFollowed(reference, between))) continue;
      const reference = references.find((candidate) => statedPairs(candidate, between).length > 0);
      const missing = reference ? missingPairs(reference, equalities, context) : [];
      if (reference && missing.length > 0) await check(reference, missing, between, context);
    }
  }
}

/** The pairs that no condition supplies, through other tables or otherwise. */
function missingPairs(
  { pairs, parent }: Reference,
  equalities: Equality[],
  { block, catalog }: BlockContext,
): Pairs {
  const ties = new Ties<SourceColumn>();
  for (const { left, right } of equalities) ties.tie(left, right);
  const constrained = conditionsOf(block).flatMap((condition) => {
    const columns = ownColumns(condition, block);
    if (ownSources(condition, block).length > 1) return columns;
    return equatedIn(condition).length > 0 && !isLoneFilter(condition, pairs, block) ? columns : [];
  });
  const isOpen = (pair: Pairs[number]): boolean =>
    !ties.areTied(pair.child, pair.parent) && !constrained.includes(pair.parent);
  const own = constrained.filter(({ source }) => source === parent);
  return meaningOfSource(parent, catalog).determinedBy(own, { notNull: own }).isKey
    ? []
    : pairs.filter(isOpen);
}

/** In ON, `shelf.slot = 1` chooses the row to join. In WHERE it is a filter that forgets the other side's slot. */
function isLoneFilter(condition: Expression, pairs: Pairs, block: Block): boolean {
  const filters = whereConjuncts(block);
  const pair = pairs.find(({ parent }) => ownColumns(condition, block).includes(parent));
  if (!pair || !filters.includes(condition)) return false;
  return !conditionsOf(block).some((other) => ownColumns(other, block).includes(pair.child));
}

async function check(
  reference: Reference,
  missing: Pairs,
  between: Equality[],
  context: BlockContext,
): Promise<void> {
  const { block, catalog, faultyJoins } = context;
  const { child, parent } = reference;
  const stated = { ...reference, pairs: statedPairs(reference, between) };
  const blamed = between.find((equality) => statedPairs(reference, [equality]).length > 0)?.condition;
  const join = joinOver([child, parent], block);
  if (!blamed || !join) return;
  const written = conditionsOfReference(stated);
  const hasRows = await haveRows([child, parent], context);
  const measure = (conditions: Expression[]): Promise<number | undefined> =>
    context.attempt(blamed.range, () =>
      countUpTo(MOST_COUNTED, planOfPair(child, parent, conditions), context),
    );
  const [partly, wholly] = hasRows
    ? [await measure(written), await measure(conditionsOfReference(reference))]
    : [];
  const isMeasured = partly !== undefined && wholly !== undefined && wholly < MOST_COUNTED;
  const differs = isMeasured && partly > wholly;
  // A view or CTE may fix the other columns itself.
  if (parent.table?.kind !== 'table' && !differs) return;

  const isHarmless = isMeasured && !differs;
  if (!isHarmless) faultyJoins.add(join);
  const addition = pairsText(missing, catalog.syntax.dialect);
  const effect = differs
    ? `: ${partly < MOST_COUNTED ? '' : 'at least '}${count(partly, 'pair')} of rows match instead of ${count(wholly)}`
    : isHarmless
      ? ', though the same rows match for now'
      : '';
  context.report({
    range: blamed.range,
    message:
      `The foreign key from ${sourceLabel(child)} to ${sourceLabel(parent)} also has ` +
      `${listed(missing.map((pair) => pair.child.name))}, which this join leaves out${effect}. Add ${addition}.`,
    subject: subjectOfColumns(
      stated.pairs.flatMap((pair) => [pair.child, pair.parent]),
      ' = ',
    ),
    certainty: 'proved',
    severity: isHarmless ? 'hint' : undefined,
    evidenceSql: differs ? selectStrayMatches(child, parent, written, [reference], catalog) : undefined,
    fixes: completion(blamed, missing, context),
  });
}

function completion(blamed: Expression, missing: Pairs, { block, catalog, resolved }: BlockContext): Fix[] {
  const { dialect } = catalog.syntax;
  const title = 'Join on the whole foreign key';
  const join = joinsIn(block.from).find(({ conditions }) => conditions.includes(blamed));
  if (!join?.using)
    return [{ title, edits: extension([blamed], pairsText(missing, dialect), resolved.statement.text) }];

  const range = usingClauseOf(join);
  if (!range || !missing.every(({ child, parent }) => sameName(child.name, parent.name))) return [];
  const names = [...join.using, ...missing.map(({ child }) => child.name)].map((name) =>
    nameAsWritten(name, dialect),
  );
  return [{ title, edits: [{ range, text: `USING (${names.join(', ')})` }] }];
}
