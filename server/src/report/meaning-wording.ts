// The sentences about what a join's rows stand for, and what the constraints promise. All return unescaped text.
import pluralize from 'pluralize';
import type { Profile, StepProfile } from '../core/profile';
import { count, listed } from '../core/words';
import { CARDINALITY_WORDS, hasCardinality, isFilter, SEPARATOR, sourceName } from './wording';

/** "One row for each harvest". It is proved, unless the sentence says otherwise. */
export function grainSentence(profile: Profile): string | undefined {
  const { grain, sources, rows, steps } = profile;
  if (!grain) return undefined;
  const names = grain.map((source) => rowOf(profile, source));
  if (names.length < 2) return names.length === 0 ? 'At most one row' : `One row for each ${names[0]}`;
  const addsChildren = ({ kind, declaredCardinality, right }: StepProfile): boolean =>
    kind === 'left' &&
    declaredCardinality === '1:N' &&
    right.sources.includes(grain[1]) &&
    !right.sources.includes(grain[0]);
  if (grain.length === 2 && steps.some(addsChildren)) {
    return `One row for each ${names[1]}, and for each ${names[0]} without one`;
  }
  const allowed = `for each ${names.length === 2 ? 'pair' : 'combination'} of ${listed(names)}`;
  const observed = grain.find((source) => rows && sources[source].rowsKept === rows);
  return observed === undefined
    ? `One row ${allowed}`
    : `One row for each ${rowOf(profile, observed)} in this data, though the constraints allow one ${allowed}`;
}

/** "2,240 rows, 7 after WHERE" */
export function rowsPhrase({ rows, filteredRows, schemaOnly }: Profile): string | undefined {
  if (rows === undefined || schemaOnly) return undefined;
  const isFiltered = filteredRows !== undefined && filteredRows !== rows;
  return count(rows, 'row') + (isFiltered ? `, ${count(filteredRows)} after WHERE` : '');
}

/** "Each hive appears up to 3 times." */
export function repeatsSentence(profile: Profile): string | undefined {
  const repeated = profile.sources.flatMap(({ mostRepeats = 0 }, source) =>
    mostRepeats > 1 ? [{ name: rowOf(profile, source), times: count(mostRepeats) }] : [],
  );
  const [first, ...others] = repeated;
  const rest = others.map(({ name, times }) => `each ${name} up to ${times}`);
  return first && `${listed([`Each ${first.name} appears up to ${first.times} times`, ...rest])}.`;
}

/** The grain with the rows, then the repeats. None for a table or a filter. */
export function wholeJoinSentences(profile: Profile): string[] {
  if (profile.steps.length === 0 || profile.steps.some(isFilter)) return [];
  const headline = [grainSentence(profile), rowsPhrase(profile)].filter(Boolean).join(SEPARATOR);
  return [headline, repeatsSentence(profile) ?? ''].filter(Boolean);
}

/** What the constraints guarantee of a step, beside what the rows show. */
export function guaranteeSentence(profile: Profile, step: StepProfile): string | undefined {
  const { cardinality, declaredCardinality: declared, missingKeys } = step;
  if (!declared || isFilter(step) || step.kind === 'cross') return undefined;
  const [shown, promised] = [cardinality, declared].map((shape) => CARDINALITY_WORDS[shape]);
  if (cardinality === declared) {
    if (declared !== 'N:M') return `${capitalised(promised)} is proved by the constraints.`;
    return hasCardinality(step) ? undefined : 'Many-to-many is possible: no constraint limits either side.';
  }
  const isWorse = cardinality
    .split(':')
    .some((side, hand) => side !== '1' && declared.split(':')[hand] === '1');
  if (isWorse) {
    return profile.assumed
      ? `${capitalised(promised)} is proved by the constraints; it is ${shown} only without the filters left out.`
      : `${capitalised(shown)} in this data, though the constraints say ${promised}.`;
  }
  const keys = missingKeys?.map(({ table, columns }) => `UNIQUE (${columns.join(', ')}) on ${table}`);
  const remedy = keys ? ` ${listed(keys)} would close the gap.` : '';
  return `${capitalised(shown)} is only observed: the constraints allow ${promised}.${remedy}`;
}

/** What one row of a table is called: "order" for `orders`. Only a final s is trusted, lest `data` become `datum`. */
export function rowName(table: string): string {
  return table.replace(/[A-Z]?[a-z]{2,}s$|[A-Z]{3,}S$/, (word) =>
    word.length > 3 ? pluralize.singular(word) : word,
  );
}

function rowOf(profile: Profile, source: number): string {
  const { table } = profile.sources[source];
  const name = sourceName(profile, source);
  return table === undefined ? name : rowName(table) + name.slice(table.length);
}

function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}
