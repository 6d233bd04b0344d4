import { sumOf } from '../../core/collections';
import type { CandidateKey, Migration, SchemaReview, TableReview, Task } from '../../core/review';
import { count } from '../../core/words';
import { reviewDiagram } from '../diagram';
import {
  gapSentences,
  LEADING_TASKS,
  migrationSentence,
  needsAttention,
  tableFacts,
  taskFacts,
} from '../review-wording';
import type { Context } from './context';
import { diagramView } from './diagram-view';
import { badge, button, element, figures, section, sqlDetails, table, type Child } from './dom';
import { findingItems } from './facts-view';

export function reviewView(review: SchemaReview, context: Context): HTMLElement {
  const { tables, relationships, tasks = [] } = review;

  const details = tables.map((each, position) =>
    needsAttention(each) ? tableDetail(each, position, context) : undefined,
  );
  const diagram = diagramView(reviewDiagram(review));
  const gaps = gapSentences(review);
  const items = tasks.map((task, position) => taskItem(task, position, review, details, context));
  const later = items.slice(LEADING_TASKS);
  return element(
    'article',
    {},
    gaps.length > 0 &&
      element(
        'div',
        'notice warning',
        gaps.map((sentence) => element('p', {}, sentence)),
      ),
    figures([
      [count(tables.length), 'Tables'],
      [count(relationships.length), 'Relationships'],
      [count(sumOf(tables, (each) => each.findings.length)), 'Findings'],
      [count(sumOf(tables, (each) => each.redundantCells)), 'Redundant cells'],
    ]),
    items.length > 0 &&
      section(
        'To do',
        element('ul', 'card', items.slice(0, LEADING_TASKS)),
        later.length > 0 &&
          element(
            'details',
            {},
            element('summary', {}, `${count(later.length)} more`),
            element('ul', 'card', later),
          ),
      ),
    diagram && section('Relationships', diagram),
    tables.length > 0 &&
      section(
        'Tables',
        table(
          ['Table', 'Normal form', 'Keys', 'Rows', 'Redundant cells', 'Findings'],
          tables.map((each, position) => overviewRow(each, details[position])),
          [3, 4, 5],
        ),
        element('p', 'muted', 'Normal forms are judged on the dependencies that the data supports well.'),
      ),
    details,
  );
}

function taskItem(
  task: Task,
  position: number,
  { tables }: SchemaReview,
  details: (HTMLElement | undefined)[],
  { host }: Context,
): HTMLElement {
  const { title, summary, findings, migration } = task;
  const links = [...new Set(findings.map(({ table }) => table))].map((at) =>
    linkTo(tables[at].name, details[at]),
  );
  const text = element(
    'div',
    {},
    element(
      'p',
      'labels',
      element('b', {}, `${position + 1}. ${title}`),
      element('span', 'muted', taskFacts(task)),
    ),
    element('p', {}, summary),
    element('p', 'labels', links),
  );
  const open = (): void => host?.post({ type: 'openTaskMigration', task: position });
  return element(
    'li',
    {},
    element('div', 'spread', text, migration && host && button('Open script', open)),
    migration && sqlDetails('Script', migration.sql),
  );
}

function linkTo(name: string, detail: HTMLElement | undefined): Child {
  const jump = (): void => {
    detail?.focus({ preventScroll: true });
    detail?.scrollIntoView();
  };
  return detail ? button(name, jump, 'link') : name;
}

function overviewRow(review: TableReview, detail: HTMLElement | undefined): Child[] {
  const { name, status, normalForm, keys, rows, redundantCells, findings } = review;
  const keysOf = (basis: CandidateKey['basis']): HTMLElement[] =>
    keys
      .filter((key) => key.basis === basis)
      .map((key) => element('code', {}, key.columns.join(', ') || '∅'));
  const observed = keysOf('observed');
  const amount = (value: number): Child => (value > 0 ? count(value) : element('span', 'muted', '–'));
  return [
    linkTo(name, detail),
    element(
      'span',
      'labels',
      normalForm && badge(normalForm, normalForm === 'BCNF' ? 'good' : 'warning'),
      status !== 'complete' && badge(status),
    ),
    element(
      'span',
      'labels',
      keysOf('declared'),
      observed.length > 0 && [element('span', 'muted', 'observed:'), observed],
    ),
    status !== 'skipped' && count(rows),
    amount(redundantCells),
    amount(findings.length),
  ];
}

function tableDetail(review: TableReview, position: number, context: Context): HTMLElement {
  const { name, obstacle, findings, migration } = review;
  const items = findingItems(findings, context);
  if (migration) items.push(migrationItem(migration, position, context));
  const detail = section(
    name,
    element('p', 'muted', tableFacts(review)),
    obstacle && element('p', {}, obstacle),
    items.length > 0 && element('ul', 'card', items),
  );
  detail.tabIndex = -1;
  return detail;
}

function migrationItem(migration: Migration, table: number, { host }: Context): HTMLElement {
  return element(
    'li',
    {},
    element(
      'div',
      'spread',
      element(
        'div',
        {},
        element('p', {}, element('b', {}, 'Migration')),
        element('p', {}, migrationSentence(migration)),
      ),
      host && button('Open in editor', () => host.post({ type: 'openMigration', table })),
    ),
    sqlDetails('Script', migration.sql),
  );
}
