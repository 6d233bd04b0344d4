// The lines of a join's hover that come from its profile: the whole join so far, then the step, then what is new.
import type { Catalog } from '../../../core/catalog';
import type { Finding } from '../../../core/findings';
import type { Highlight, Profile, StepProfile, StepSide } from '../../../core/profile';
import { isReported } from '../../../core/reported';
import { count, listed, plainText } from '../../../core/words';
import { meaningOfJoin } from '../../../logic/meaning';
import {
  grainSentence,
  rowName,
  guaranteeSentence,
  repeatsSentence,
  rowsPhrase,
} from '../../../report/meaning-wording';
import {
  approximateLine,
  CARDINALITY_WORDS,
  hasCardinality,
  highlightLine,
  isFilter,
  listedStepTitle,
  matchingParts,
  SEPARATOR,
  sourceName,
  stepFacts,
} from '../../../report/wording';
import type { Source } from '../../../sql/blocks';
import { titleOfSource } from '../../../sql/names';
import type { StepSite } from '../../files/join-sites';
import type { Line } from './card';

const MOST_DEPENDENCIES = 4;
const MOST_APPROXIMATE = 3;

/** `isFiltered` says that a WHERE clause follows this join. */
export function wholeJoinLines(profile: Profile, isFiltered: boolean): Line[] {
  if (profile.steps.some(isFilter)) return [];
  const rows = rowsPhrase(isFiltered ? profile : { ...profile, filteredRows: undefined });
  const caveat = rows && isFiltered && profile.filteredRows === undefined ? ' before WHERE' : '';
  const whose = profile.sources.filter(({ mostRepeats = 0 }) => mostRepeats > 1).length > 1 ? 'their' : 'its';
  const repeats = repeatsSentence(profile)?.replace(/\.$/, `, so ${whose} columns cannot be summed here.`);
  // The heading has room only for the answer.
  const [grain, reservation] = grainSentence(profile)?.split(/(?<= in this data), though t/) ?? [];
  return [
    { title: grain, text: rows ? [rows + caveat] : undefined },
    ...[reservation && `T${reservation}.`, repeats, lossSentence(profile)].flatMap((text) =>
      text ? { text: [text], tight: true } : [],
    ),
  ];
}

/** A single step says for itself what it loses. */
function lossSentence(profile: Profile): string | undefined {
  if (profile.steps.length < 2 || profile.schemaOnly) return undefined;
  const losses = profile.sources.flatMap(({ rows, rowsKept }, source) =>
    rowsKept < rows
      ? `${count(rows - rowsKept)} of ${count(rows, 'row')} of ${sourceName(profile, source)}`
      : [],
  );
  return losses.length > 0 ? `So far it leaves out ${listed(losses)}.` : 'So far no row is left out.';
}

/** What the constraints prove, for as long as no row has been counted. */
export function provedLines({ title, tree }: StepSite, sources: readonly Source[], catalog: Catalog): Line[] {
  if (!tree) return [{ title }];
  const meaning = meaningOfJoin(tree, sources, catalog);
  const { cardinality } = meaning.promiseOf(tree);
  if (cardinality === 'N:M') return [{ title, text: ['no constraint limits either side'] }];
  const [grain, ...others] = meaning.grain();
  return [
    { title: grain && others.length === 0 ? `One row for each ${rowName(titleOfSource(grain))}` : undefined },
    { title, text: [`${CARDINALITY_WORDS[cardinality]}${SEPARATOR}proved by the constraints`] },
  ];
}

export function stepLines(
  profile: Profile,
  step: StepProfile,
  { withRows, underlined }: { withRows: boolean; underlined: readonly Finding[] },
): Line[] {
  const title = listedStepTitle(profile, step);
  if (isFilter(step)) return [{ title, text: stepFacts(profile, step) }];
  const { schemaOnly } = profile;
  const isUnderlined = (part: string): boolean =>
    underlined.some(
      ({ code, message }) => code === 'dropped-rows' && message.includes(part.split(' row')[0]),
    );
  const sides = schemaOnly ? [] : matchingParts(profile, step).filter((part) => !isUnderlined(part));
  // Unmatched rows take many words, so each side gets a line of its own.
  const isBrief = step.left.unmatched + step.right.unmatched === 0;
  const facts = [
    (schemaOnly || hasCardinality(step)) && CARDINALITY_WORDS[step.cardinality],
    withRows && !schemaOnly && count(step.rows, 'row'),
    ...(isBrief ? sides : []),
  ];
  const promises = [guaranteeSentence(profile, step), matchSentence(profile, step)].filter(Boolean).join(' ');
  return [
    { title, text: [facts.filter(Boolean).join(SEPARATOR)] },
    ...[...(isBrief ? [] : sides), promises].map((text) => ({ text: [text], tight: true })),
  ];
}

function matchSentence(profile: Profile, { left, right }: StepProfile): string | undefined {
  const side = [left, right].find(({ alwaysMatched, unmatched }) => alwaysMatched && unmatched === 0);
  const source = side && profile.sources.findIndex(({ columns }) => columns.includes(side.columns[0]));
  if (source === undefined || source < 0) return undefined;
  return `A foreign key gives every row of ${sourceName(profile, source)} a match.`;
}

/**
 * `earlier` are the profiles of the steps that this one builds on, as far as they are known, and `underlined` the
 * findings that the editor shows in the same hover. The grain has said all that a key would.
 */
export function dependencyLines(
  profile: Profile,
  earlier: readonly Profile[],
  underlined: readonly Finding[],
): Line[] {
  const names = profile.columns.map((name, position) => {
    const source = profile.sources.find(({ columns }) => columns.includes(position));
    return source?.table ? source.table + name.slice(source.alias.length) : name;
  });
  const said = earlier.flatMap(({ highlights }) => highlights.map(({ statement }) => plainText(statement)));
  const isNews = (highlight: Highlight): boolean =>
    !isInherited(profile, highlight) ||
    (earlier.length > 0 && mayBeNew(profile, highlight) && !said.includes(plainText(highlight.statement)));
  const shown = profile.highlights
    .filter(
      (highlight) =>
        highlight.kind !== 'key' && isNews(highlight) && !isReported(highlight, names, underlined),
    )
    .slice(0, MOST_DEPENDENCIES);
  const madeExactFirst = profile.approximate.toSorted((a, b) => Number(!a.madeExact) - Number(!b.madeExact));
  return [
    ...shown.map((highlight) => [
      isMadeByJoin(highlight) ? 'New in this join: ' : '',
      ...highlightLine(highlight),
    ]),
    ...madeExactFirst.slice(0, MOST_APPROXIMATE).map((dependency) => approximateLine(profile, dependency)),
  ].map((text, position) => ({ text, tight: position > 0 }));
}

/** Whether only the profiles of earlier steps can tell if a highlight is news. */
export function needsEarlierSteps(profile: Profile): boolean {
  return profile.highlights.some((highlight) => mayBeNew(profile, highlight));
}

function isMadeByJoin({ kind, origin }: Highlight): boolean {
  return kind === 'dependency' && origin !== 'preserved';
}

function isInherited(profile: Profile, highlight: Highlight): boolean {
  return earlierSideOf(profile, highlight) !== undefined;
}

/** A dependency among earlier columns can begin to hold only by the loss of rows. */
function mayBeNew(profile: Profile, highlight: Highlight): boolean {
  const { origin } = highlight;
  return (
    origin !== undefined && origin !== 'preserved' && (earlierSideOf(profile, highlight)?.unmatched ?? 0) > 0
  );
}

/** The side of the last step that is itself a join and holds all the highlight's columns. */
function earlierSideOf({ steps, sources }: Profile, { kind, lhs, rhs }: Highlight): StepSide | undefined {
  const { left, right } = steps[steps.length - 1] ?? {};
  // A line of constants names only its first few.
  const columns = kind === 'constant' ? rhs.slice(0, 1) : [...lhs, ...rhs];
  const holds = (side: StepSide): boolean =>
    columns.every((column) => side.sources.some((source) => sources[source].columns.includes(column)));
  return [left, right].find((side) => side && side.sources.length > 1 && holds(side));
}
