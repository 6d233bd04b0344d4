import type { ApproximateDependency, Profile } from '../../core/profile';
import { count } from '../../core/words';
import { profileDiagram } from '../diagram';
import { guaranteeSentence, wholeJoinSentences } from '../meaning-wording';
import * as words from '../wording';
import type { Context } from './context';
import { costView } from './cost-view';
import { dependencyList } from './dependency-list';
import { diagramView } from './diagram-view';
import { button, element, figures, prose, section, sqlDetails, type Child } from './dom';
import { findingItems, highlightItems } from './facts-view';
import { rowsTable } from './rows-view';

const COVERAGE = 'How many times a row appears in the result, averaged over key values and over both sides';

export function profileView(position: number, context: Context): HTMLElement {
  const { profile, findings = [] } = context.report.profiles[position];
  const notices = words.caveats(profile).map((caveat) => element('p', 'notice', caveat));
  const found =
    findings.length > 0 && section('Findings', element('ul', 'card', findingItems(findings, context)));
  if (profile.status === 'skipped') return element('article', {}, heading(position, context), notices, found);
  return element(
    'article',
    {},
    heading(position, context),
    notices,
    wholeJoinSentences(profile).map((sentence) => element('p', {}, sentence)),
    summary(profile),
    diagramView(profileDiagram(profile)),
    section(
      'Dependencies that matter',
      profile.highlights.length > 0 &&
        element('ul', 'card', highlightItems(profile.highlights, context, position)),
      element('p', 'muted', `${words.shownSentence(profile)}.`),
    ),
    found,
    profile.steps.length > 0 && section('Steps', stepList(profile)),
    profile.approximate.length > 0 && section('Approximate dependencies', approximateList(profile)),
    costView(profile),
    profile.dependencies.length > 0 && section('All dependencies', dependencyList(position, context)),
  );
}

function heading(position: number, { report, host }: Context): Child {
  const { title, file, line, sql } = report.profiles[position];
  const place = file && (line ? `${file}:${line}` : file);
  const reveal = (): void => host?.post({ type: 'reveal', profile: position });
  return [
    title !== report.title && element('h2', {}, title),
    place && element('p', 'muted', host ? button(place, reveal, 'link') : place),
    sql && sqlDetails('Statement', sql),
  ];
}

function summary({ rows, steps, columns, dependencyCount, schemaOnly }: Profile): Child {
  if (schemaOnly) return undefined;
  const entries: [string, string][] = [[rows === undefined ? '…' : count(rows), 'Rows']];
  if (steps.length > 1) entries.push([count(steps.length), 'Steps']);
  else if (steps.length === 1 && words.hasCardinality(steps[0]))
    entries.push([steps[0].cardinality, 'Cardinality']);
  return figures([...entries, [count(columns.length), 'Columns'], [count(dependencyCount), 'Dependencies']]);
}

function stepList(profile: Profile): HTMLElement {
  const items = profile.steps.map((step) =>
    element(
      'li',
      'spread',
      element(
        'div',
        {},
        element('p', {}, element('b', {}, words.stepTitle(profile, step))),
        element('p', {}, prose(words.stepFacts(profile, step))),
        element('p', 'muted', guaranteeSentence(profile, step)),
      ),
      !words.isFilter(step) &&
        !profile.schemaOnly &&
        element('abbr', { class: 'muted number', title: COVERAGE }, `coverage ${step.coverage.toFixed(2)}`),
    ),
  );
  return element('ul', 'card', items);
}

/** There may be thousands, so they come a page at a time. */
function approximateList(profile: Profile): Child {
  const page = 20;
  const list = element('ul', 'card');
  const more = button('Show more', addPage);
  function addPage(): void {
    const next = profile.approximate.slice(list.children.length, list.children.length + page);
    list.append(...next.map((dependency) => approximateItem(profile, dependency)));
    more.hidden = list.children.length === profile.approximate.length;
  }
  addPage();
  return [list, more];
}

function approximateItem(profile: Profile, dependency: ApproximateDependency): HTMLElement {
  const { lhs, rhs, examples } = dependency;
  const columns = [...lhs, rhs].map((column) => profile.columns[column]);
  return element(
    'li',
    {},
    element('p', {}, prose(words.approximateLine(profile, dependency))),
    examples.length > 0 &&
      element('details', {}, element('summary', {}, 'Rows that break it'), rowsTable(columns, examples)),
  );
}
