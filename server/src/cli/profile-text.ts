import { ORIGINS, type Profile } from '../core/profile';
import { count, plainText } from '../core/words';
import { printable } from '../report/escape';
import { guaranteeSentence, wholeJoinSentences } from '../report/meaning-wording';
import type { ReportedProfile } from '../report/model';
import {
  approximateLine,
  caveats,
  dependencyText,
  highlightSupport,
  isFilter,
  listedStepTitle,
  matchingParts,
  ORIGIN_WORDS,
  originSummary,
  shownSentence,
  stepFacts,
} from '../report/wording';
import { styled } from './terminal';
import { paragraph, table } from './text-layout';

const SHOWN_APPROXIMATE = 7;
const SHOWN_EXAMPLES = 3;

/** What a row stands for, the steps, then the ranked few, then with `all` every dependency. */
export function* profileLines(entry: ReportedProfile, all: boolean, isFirst: boolean): Iterable<string> {
  const { profile } = entry;
  if (!isFirst) yield '';
  yield heading(entry);
  for (const caveat of caveats(profile)) yield* paragraph('  ', caveat, 'yellow');
  if (profile.status === 'skipped') return;

  for (const sentence of wholeJoinSentences(profile)) yield* paragraph('  ', sentence);
  yield* stepLines(profile);
  if (profile.highlights.length > 0) yield '';
  for (const highlight of profile.highlights) {
    yield* paragraph('  • ', plainText(highlight.statement));
    yield* paragraph('    ', highlightSupport(highlight), 'dim');
  }
  yield* approximateLines(profile, all);
  yield '';
  yield* paragraph('  ', `${shownSentence(profile)}.`, 'dim');
  if (all) yield* dependencyLines(profile);
  else if (profile.dependencyCount > 0) {
    yield* paragraph('  ', `${originSummary(profile)} · --all lists them`, 'dim');
  }
}

function heading({ kind, title, file, line, profile }: ReportedProfile): string {
  const name = styled('bold', printable(title));
  if (kind !== 'table') return `${printable(`${file}:${line}`)}  ${name}`;
  if (profile.rows === undefined || profile.schemaOnly) return name;
  return `${name}  ${count(profile.rows, 'row')} · ${count(profile.columns.length, 'column')}`;
}

function stepLines(profile: Profile): string[] {
  const { steps } = profile;
  if (steps.length === 0) return [];
  if (steps.every(isFilter))
    return steps.flatMap((step) => paragraph('  ', plainText(stepFacts(profile, step))));
  const columns = [
    { title: 'Step' },
    { title: 'Shape' },
    { title: 'Rows', alignRight: true },
    { title: 'Coverage', alignRight: true },
    { title: 'Matches' },
  ];
  const rows = steps.flatMap((step) => {
    const [first, ...more] = matchingParts(profile, step);
    const name = listedStepTitle(profile, step);
    const figures = profile.schemaOnly ? ['', ''] : [count(step.rows), step.coverage.toFixed(2)];
    return [
      [name, step.cardinality, ...figures, first],
      ...more.concat(guaranteeSentence(profile, step) ?? []).map((sentence) => ['', '', '', '', sentence]),
    ];
  });
  return ['', ...table('  ', columns, rows)];
}

function* approximateLines(profile: Profile, all: boolean): Iterable<string> {
  const { approximate } = profile;
  if (approximate.length === 0) return;
  yield '';
  yield `  ${styled('bold', 'Approximate')} (${count(approximate.length)})`;
  const shown = all ? approximate : approximate.slice(0, SHOWN_APPROXIMATE);
  for (const dependency of shown) {
    yield* paragraph('    ', plainText(approximateLine(profile, dependency)));
    const rows = dependency.examples.map((row) => `(${row.map((cell) => cell ?? 'NULL').join(', ')})`);
    const examples = [...new Set(rows)].slice(0, SHOWN_EXAMPLES);
    if (examples.length > 0) yield* paragraph('      ', `such as ${examples.join(', ')}`, 'dim');
  }
  if (shown.length < approximate.length) yield `    and ${count(approximate.length - shown.length)} more`;
}

function* dependencyLines(profile: Profile): Iterable<string> {
  const columns = profile.columns.map(printable);
  for (const origin of ORIGINS) {
    const dependencies = profile.dependencies.filter((dependency) => dependency.origin === origin);
    if (dependencies.length === 0) continue;
    const { label, meaning } = ORIGIN_WORDS[origin];
    yield '';
    yield `  ${styled('bold', label)} (${count(dependencies.length)})  ${styled('dim', meaning)}`;
    for (const dependency of dependencies) yield `    ${dependencyText(columns, dependency)}`;
  }
}
