// Rewrites `JOIN lines l` as `JOIN (SELECT key, SUM(…) … FROM lines l GROUP BY key) l`, where that is safe.
import type { Fix } from '../../core/findings';
import type { TextEdit } from '../../core/range';
import { meaningOf, type Determined } from '../../logic/meaning';
import type { Expression } from '../../sql/ast';
import type { Block, Source, SourceColumn } from '../../sql/blocks';
import { childrenOf, hasParameter, hasSubquery, isAggregate, sameExpression } from '../../sql/expressions';
import { nameAsWritten, sameName } from '../../sql/names';
import type { BlockContext } from '../rule';
import {
  conditionsOf,
  equalitiesIn,
  groupKeysOf,
  joinsIn,
  outputsOf,
  ownColumns,
  ownSources,
  readsOnly,
  whereConjuncts,
} from '../../sql/conditions';
import { columnAsWritten, sourceLabel, textAt } from '../../sql/labels';
import { aggregatesIn, isTally, withoutRepeats, type Call } from '../aggregates';
import { withSourcesInlined } from '../inline';
import {
  conjunctionText,
  removalFromWhere,
  removalOfConjuncts,
  reordersParameters,
  subqueryText,
} from './edits';

/** How the groups' partial results are put together again. */
const COMBINERS: Record<string, string> = {
  SUM: 'SUM',
  TOTAL: 'TOTAL',
  COUNT: 'SUM',
  MIN: 'MIN',
  MAX: 'MAX',
  AVG: 'SUM',
};

interface Rewrite {
  source: Source;
  /** The columns that it is joined on. */
  keys: SourceColumn[];
  /** Conditions on it alone, which move inside. */
  filters: Expression[];
  /** Aggregates of it alone, and `COUNT(*)`, which are computed inside. */
  aggregates: Call[];
}

/** Offered where the keys prove that nothing repeats the call's rows afterwards. */
export function aggregateBeforeJoin(call: Call, context: BlockContext): Fix[] {
  const { block, catalog } = context;
  const read = ownSources(call, block);
  if (!isAggregate(call) || withSourcesInlined(block, catalog).sources.length !== block.sources.length)
    return [];
  if (joinsIn(block.from).some(({ type }) => type === 'right' || type === 'full')) return [];
  const known = (source: Source): Determined =>
    meaningOf(block, catalog).determinedBy([source, ...read, ...groupKeysOf(block)]);
  for (const source of block.sources.filter((other) => !read.includes(other) && known(other).isKey)) {
    const rewrite = rewriteOf(source, block);
    const edits = rewrite && editsOf(rewrite, context);
    if (edits) return [{ title: `Aggregate ${sourceLabel(source)} before the join`, edits }];
  }
  return [];
}

function rewriteOf(source: Source, block: Block): Rewrite | undefined {
  const reads = (expression: Expression): boolean => ownSources(expression, block).includes(source);
  const conditions = conditionsOf(block).filter(reads);
  const filters = conditions.filter((condition) => readsOnly(condition, [source]));
  const links = conditions.filter((condition) => !filters.includes(condition));
  const equalities = equalitiesIn(links).filter(({ left, right }) => compareAlike(left, right));
  // A table between two others still pairs their rows once it is aggregated.
  const linked = new Set(links.flatMap((link) => ownSources(link, block)));
  if (
    source.lateral ||
    linked.size !== 2 ||
    links.some((link) => !equalities.some(({ condition }) => condition === link))
  )
    return undefined;
  if (!filters.every((filter) => canMoveInside(filter, source, block))) return undefined;
  const keys = [...new Set(links.flatMap((link) => ownColumns(link, block)))].filter(
    (column) => column.source === source,
  );

  const aggregates = aggregatesIn(block).filter(
    (call) => (reads(call) || call.star) && canSplit(call, source),
  );
  const isUnharmed = (expression: Expression): boolean => {
    if (expression.kind === 'call' && isAggregate(expression)) {
      if (aggregates.some((call) => sameExpression(call, expression))) return true;
      if (countsJoinedRows(expression, source, block)) return false;
    }
    if (expression.kind !== 'column' && !('query' in expression))
      return childrenOf(expression).every(isUnharmed);
    return ownColumns(expression, block).every((column) => column.source !== source || keys.includes(column));
  };
  return [...outputsOf(block), ...groupKeysOf(block)].every(isUnharmed)
    ? { source, keys, filters, aggregates }
    : undefined;
}

/** Under another type or collation, `=` can match several values that GROUP BY keeps apart. */
function compareAlike(one: SourceColumn, other: SourceColumn): boolean {
  const [first, second] = [one.base?.column, other.base?.column];
  return !!first && first.family === second?.family && first.collation === second.collation;
}

/** WHERE also sees padded rows, and another join's ON decides that join's matches. */
function canMoveInside(filter: Expression, source: Source, block: Block): boolean {
  const join = joinsIn(block.from).find(({ conditions }) => conditions.includes(filter));
  if (join?.type === 'left') return join.right.kind === 'source' && join.right.source === source;
  return !source.padded;
}

function canSplit(call: Call, source: Source): boolean {
  if (!(call.name in COMBINERS) || call.distinct || call.filter || hasParameter(call) || hasSubquery(call))
    return false;
  // An expression such as COALESCE(x, 1) has a value in padded rows, which the inner query never sees.
  return readsOnly(call, [source]) && (!source.padded || call.args.every(({ kind }) => kind === 'column'));
}

/** Such an aggregate is right as it is, and would change with the number of joined rows. */
function countsJoinedRows(call: Call, source: Source, block: Block): boolean {
  if (call.distinct || call.name === 'MIN' || call.name === 'MAX') return false;
  return isTally(call) || ownSources(call, block).includes(source);
}

function editsOf(
  { source, keys, filters, aggregates }: Rewrite,
  context: BlockContext,
): TextEdit[] | undefined {
  const { block, catalog, resolved } = context;
  const { dialect } = catalog.syntax;
  if (reordersParameters(filters, source.range.end, resolved.statement.text)) return undefined;
  const alias = nameAsWritten(source.alias, dialect);
  const keyTexts = keys.map((key) => columnAsWritten(key, dialect));
  const items = [...keyTexts];
  const taken = [...block.sources.flatMap(({ columns }) => columns), ...block.select].map(({ name }) => name);
  const addItem = (sql: string, wanted: string): string => {
    let name = wanted;
    for (let suffix = 2; taken.some((other) => sameName(other, name)); suffix++) name = `${wanted}_${suffix}`;
    taken.push(name);
    items.push(`${sql} AS ${nameAsWritten(name, dialect)}`);
    return `${alias}.${nameAsWritten(name, dialect)}`;
  };

  const edits = withoutRepeats(aggregates).flatMap((call) => {
    const text = combination(call, source, addItem, context);
    return aggregates.filter((other) => sameExpression(other, call)).map(({ range }) => ({ range, text }));
  });
  const query = subqueryText(
    [
      ['SELECT', items.join(', ')],
      ['FROM', textAt(source.range, resolved)],
      ['WHERE', conjunctionText(filters, resolved.statement.text)],
      ['GROUP BY', keyTexts.join(', ')],
    ],
    source.range.start,
    block,
    resolved.statement.text,
  );
  const removals = removalsOf(filters, block, resolved.statement.text);
  return removals && [...edits, ...removals, { range: source.range, text: `${query} ${alias}` }];
}

/** Adds the call's partial results to the inner query, and gives the expression that combines them. */
function combination(
  call: Call,
  source: Source,
  addItem: (sql: string, name: string) => string,
  { block, catalog, resolved }: BlockContext,
): string {
  const argument = call.star ? '*' : textAt(call.args[0].range, resolved);
  const noun = call.star
    ? 'rows'
    : ownColumns(call, block)
        .map(({ name }) => name)
        .join('_');
  const partial = (name: string): string => addItem(`${name}(${argument})`, `${name.toLowerCase()}_${noun}`);
  if (call.name === 'AVG') {
    const sum = partial(catalog.syntax.dialect === 'sqlite' ? 'TOTAL' : 'SUM');
    return `(SUM(${sum}) / SUM(${partial('COUNT')}))`;
  }
  const column = partial(call.name);
  const combined = `${COMBINERS[call.name]}(${call.star && source.padded ? `COALESCE(${column}, 1)` : column})`;
  return call.name === 'COUNT' ? `COALESCE(${combined}, 0)` : combined;
}

function removalsOf(filters: Expression[], block: Block, text: string): TextEdit[] | undefined {
  const among = (conjuncts: Expression[]): Expression[] =>
    conjuncts.filter((conjunct) => filters.includes(conjunct));
  const removals = [
    removalFromWhere(among(whereConjuncts(block)), block, text),
    ...joinsIn(block.from).map(({ conditions }) => {
      const removed = among(conditions);
      return removed.length > 0 && removed.length === conditions.length
        ? undefined
        : removalOfConjuncts(conditions, removed, text);
    }),
  ];
  return removals.every((edits) => edits !== undefined) ? removals.flat() : undefined;
}
