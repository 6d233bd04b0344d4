// The sentences that the hover, the tree, the terminal and the report share. All return unescaped text.
import { haveSameItems } from '../core/collections';
import type {
  ApproximateDependency,
  Highlight,
  Origin,
  Profile,
  Stage,
  StepKind,
  StepProfile,
  StepSide,
} from '../core/profile';
import { count, plainText, type Prose } from '../core/words';
import type { RowsAnswer } from './model';

export const SEPARATOR = ' · ';
const LONGEST_TITLE = 120;

/** Many fonts lack the symbols for outer joins, so those are spelled out. */
export const JOIN_SYMBOLS: Record<StepKind, string> = {
  inner: '⋈',
  left: 'LEFT JOIN',
  right: 'RIGHT JOIN',
  full: 'FULL JOIN',
  cross: '×',
  semi: '⋉',
  anti: '▷',
};

export const CARDINALITY_WORDS: Record<StepProfile['cardinality'], string> = {
  '1:1': 'one-to-one',
  '1:N': 'one-to-many',
  'N:1': 'many-to-one',
  'N:M': 'many-to-many',
};

export const ORIGIN_WORDS: Record<Origin, { label: string; meaning: string }> = {
  preserved: { label: 'Preserved', meaning: 'Holds in one table alone' },
  upstaged: { label: 'Upstaged', meaning: 'Within one table, but holds only in the join' },
  inferred: { label: 'Inferred', meaning: 'Spans tables, and follows from the join keys' },
  mined: { label: 'Mined', meaning: 'Spans tables, and only the data shows it' },
};

export const STAGE_WORDS: Record<Stage, string> = {
  reading: 'Reading tables',
  matching: 'Matching rows',
  tables: 'Searching each table',
  inferring: 'Inferring across keys',
  mining: 'Searching across tables',
  ranking: 'Ranking',
};

export const UNVERIFIED =
  'Unverified: these dependencies come from a sample, and some may not hold on all rows.';

const SCHEMA_ONLY = 'Only the schema is known, so no rows were measured.';

/** "Invoice ⋈ Customer", for the whole profile. */
export function profileTitle(profile: Profile): string {
  const last = profile.steps.at(-1);
  if (last) return stepTitle(profile, last);
  return titleOfTables(profile.sources.map((_, source) => sourceName(profile, source)));
}

/** For a join of which only the tables are known. */
export function titleOfTables(names: readonly string[]): string {
  return abridgedTitle(names.join(' ⋈ ')) || 'Join';
}

/** "Invoice ⋈ Customer"; a side of several sources is spelled out, so the title grows along a chain. */
export function stepTitle(profile: Profile, step: StepProfile): string {
  return abridgedTitle(fullTitle(profile, step));
}

/** "… ⋈ Track", for a list in which a step's title would repeat the one above it. */
export function listedStepTitle(profile: Profile, step: StepProfile): string {
  const previous = profile.steps[profile.steps.indexOf(step) - 1];
  const title = fullTitle(profile, step);
  const above = previous && `${fullTitle(profile, previous)} `;
  return abridgedTitle(above && title.startsWith(above) ? `… ${title.slice(above.length)}` : title);
}

/** A long chain keeps its first and last tables. */
export function abridgedTitle(title: string): string {
  if (title.length <= LONGEST_TITLE) return title;
  const head = title.slice(0, LONGEST_TITLE / 3).replace(/\s+\S*$/, '');
  const tail = title.slice(-LONGEST_TITLE / 2).replace(/^\S*\s+/, '');
  return `${head.split(' …')[0]} … ${tail}`;
}

function fullTitle(profile: Profile, step: StepProfile): string {
  const [left, right] = [step.left, step.right].map((side) => {
    const inner = stepGiving(profile, side, step);
    if (!inner) return sideName(profile, side);
    return side === step.left ? fullTitle(profile, inner) : `(${fullTitle(profile, inner)})`;
  });
  return `${left} ${JOIN_SYMBOLS[step.kind]} ${right}`;
}

/** The table's name, with the alias where that name alone would be ambiguous. */
export function sourceName(profile: Profile, position: number): string {
  const { table, alias } = profile.sources[position];
  if (table === undefined) return alias || 'subquery';
  const shared = profile.sources.some((other, index) => index !== position && other.table === table);
  return shared && alias !== table ? `${table} ${alias}` : table;
}

/** "Invoice ⋈ Customer · many-to-one · 412 rows · every row on both sides matches" */
export function stepHeadline(profile: Profile, step: StepProfile): Prose {
  return [stepTitle(profile, step), SEPARATOR, ...stepFacts(profile, step)];
}

/** The headline without its title, for formats that set the title in bold. */
export function stepFacts(profile: Profile, step: StepProfile): Prose {
  if (profile.schemaOnly) return [isFilter(step) ? 'repeats no row' : CARDINALITY_WORDS[step.cardinality]];
  if (isFilter(step)) {
    const kept = `keeps ${count(step.rows)} of ${count(step.left.rows, 'row')}`;
    return [`${kept}, those ${step.kind === 'semi' ? 'with' : 'without'} a match`];
  }
  return [stepShape(step) + SEPARATOR + matching(profile, step)];
}

/** "many-to-one · 2,240 rows". */
export function stepShape(step: StepProfile): string {
  const shape = hasCardinality(step) ? [CARDINALITY_WORDS[step.cardinality]] : [];
  return [...shape, count(step.rows, 'row')].join(SEPARATOR);
}

/** For an inlay hint: "1:N · 2,240 rows". */
export function stepLabel(step: StepProfile): string {
  if (isFilter(step)) return `keeps ${count(step.rows)} of ${count(step.left.rows, 'row')}`;
  if (step.rows === 0) return 'no rows';
  return (hasCardinality(step) ? step.cardinality + SEPARATOR : '') + count(step.rows, 'row');
}

export function matching(profile: Profile, step: StepProfile): string {
  return matchingParts(profile, step).join(SEPARATOR);
}

/** "every row on both sides matches", or each side's unmatched rows and what the join does with them. */
export function matchingParts(profile: Profile, step: StepProfile): string[] {
  if (isFilter(step)) return [plainText(stepFacts(profile, step))];
  if (profile.schemaOnly) return ['not measured'];
  const empty = [step.left, step.right].find((side) => side.rows === 0);
  if (empty) return [`${sideName(profile, empty)} has no rows`];
  if (step.left.unmatched === step.left.rows) return ['no row matches'];
  if (step.kind === 'cross' && step.rows === step.left.rows * step.right.rows)
    return ['every row pairs with every row'];
  const sentences = (['left', 'right'] as const)
    .filter((hand) => step[hand].unmatched > 0)
    .map((hand) => {
      const { unmatched, rows, sources } = step[hand];
      const place = sources.length === 1 ? `in ${sourceName(profile, sources[0])}` : `on the ${hand}`;
      const fate = step.kind === hand || step.kind === 'full' ? 'kept' : 'dropped';
      const verb = unmatched === 1 ? 'has' : 'have';
      return `${count(unmatched)} of ${count(rows, 'row')} ${place} ${verb} no match (${fate})`;
    });
  return sentences.length > 0 ? sentences : ['every row on both sides matches'];
}

/** Why the answer is not whole, or not yet; nothing for a complete profile. */
export function statusSentence(profile: Profile): string | undefined {
  const reason = profile.reason ? `: ${profile.reason.replace(/\.$/, '')}.` : '.';
  switch (profile.status) {
    case 'complete':
      return undefined;
    case 'skipped':
      return `Skipped${reason}`;
    case 'partial':
      return `Partial${reason}${completeness(profile)}`;
    case 'running':
      return `${STAGE_WORDS[profile.stage ?? 'reading']}…${completeness(profile)}`;
  }
}

/** All that a reader must be told beside the results: the status, what was not verified or was assumed, and the notes. */
export function caveats(profile: Profile): string[] {
  const status = statusSentence(profile);
  return [
    ...(status ? [status] : []),
    ...(profile.verified ? [] : [UNVERIFIED]),
    ...(profile.schemaOnly && !status ? [SCHEMA_ONLY] : []),
    ...(profile.assumed ?? []),
    ...profile.notes,
  ];
}

/** "a.x, a.y → b.z". A constant column has "∅" on the left. */
export function dependencyText(
  columns: readonly string[],
  dependency: { lhs: readonly number[]; rhs: number | readonly number[] },
): string {
  const names = (positions: readonly number[]): string => positions.map((at) => columns[at]).join(', ');
  return `${names(dependency.lhs) || '∅'} → ${names([dependency.rhs].flat())}`;
}

/** The statement, its evidence, and whether it is proved or observed. */
export function highlightLine(highlight: Highlight): Prose {
  return [...highlight.statement, SEPARATOR + highlightSupport(highlight)];
}

/** "59 repeated groups · observed" */
export function highlightSupport({ evidence, basis }: Highlight): string {
  const certainty = basis === 'declared' ? 'proved' : basis;
  return evidence ? evidence + SEPARATOR + certainty : certainty;
}

/** The line under the ranked few. */
export function shownSentence(profile: Profile): string {
  if (profile.schemaOnly) return 'No dependencies were searched for, as no rows were read';
  const found = profile.dependencyCount;
  const total = count(found, 'dependency', 'dependencies') + (profile.status === 'complete' ? '' : ' so far');
  if (found === 0) return profile.status === 'complete' ? 'No dependencies' : 'No dependencies so far';
  if (profile.highlights.length === 0) return `${total}; none stands out here from keys and chance`;
  return `Chosen from ${total}; the rest follow from keys, have too little evidence or do not bear on this`;
}

/** "9 preserved · 3 inferred" */
export function originSummary(profile: Profile): string {
  return Object.entries(profile.countByOrigin)
    .filter(([, amount]) => amount > 0)
    .map(([origin, amount]) => `${count(amount)} ${origin}`)
    .join(SEPARATOR);
}

export function approximateLine(profile: Profile, dependency: ApproximateDependency): Prose {
  return [{ code: dependencyText(profile.columns, dependency) }, ` ${approximateFacts(dependency)}`];
}

/** "holds but for 3 rows of the join (0.7%)" */
export function approximateFacts({ violatingRows, error, scope, madeExact }: ApproximateDependency): string {
  const rows = `${count(violatingRows, 'row')} of ${scope === 'join' ? 'the join' : 'its table'}`;
  const facts = `holds but for ${rows} (${percent(error)})`;
  return madeExact ? `${facts}; the join makes it exact` : facts;
}

/** What a set of rows shows, and whether there are more. */
export function rowsCaption({ rows, truncated, holds }: RowsAnswer): string {
  const amount = (noun: string): string => (truncated ? 'The first ' : '') + count(rows.length, noun);
  if (holds === undefined) return amount('row');
  if (!holds) return `It does not hold. ${amount('conflicting group')} of rows`;
  return rows.length === 0
    ? 'It holds, and no left side repeats'
    : `It holds. ${amount('repeated group')} of rows`;
}

/** Never rounds a share up to 100% or down to 0%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return `${Number((share * 100).toFixed(1))}%`;
}

export function duration(milliseconds: number): string {
  if (milliseconds < 1) return '<1 ms';
  return milliseconds < 999.5 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}

/** A semi-join or anti-join only drops rows of its left side. */
export function isFilter(step: StepProfile): boolean {
  return step.kind === 'semi' || step.kind === 'anti';
}

/** Without a match, "one-to-one" would be true and misleading. */
export function hasCardinality(step: StepProfile): boolean {
  return !isFilter(step) && step.left.unmatched < step.left.rows;
}

function sideName(profile: Profile, side: StepSide): string {
  return side.sources.map((source) => sourceName(profile, source)).join(' ⋈ ') || 'subquery';
}

/** The earlier step whose result is this side, if it joins several sources. */
function stepGiving(profile: Profile, side: StepSide, later: StepProfile): StepProfile | undefined {
  const givesSide = (step: StepProfile): boolean =>
    !isFilter(step) && haveSameItems([...step.left.sources, ...step.right.sources], side.sources);
  return profile.steps.slice(0, profile.steps.indexOf(later)).find(givesSide);
}

function completeness({ completeUpTo = -1 }: Profile): string {
  return completeUpTo < 1 ? '' : ` Complete for left sides of up to ${count(completeUpTo, 'column')}.`;
}
