import type { Catalog, TableInfo } from '../../../core/catalog';
import type { Finding } from '../../../core/findings';
import { isReported } from '../../../core/reported';
import type { CandidateKey, TableReview } from '../../../core/review';
import { declaredKeys } from '../../../core/tables';
import { count, type Prose } from '../../../core/words';
import { tableFacts } from '../../../report/review-wording';
import { highlightLine, SEPARATOR } from '../../../report/wording';
import type { Peer } from '../../peer';
import type { Measurement } from '../../work/measurement';
import * as offers from '../offers';
import { relationshipsOf, type Relationship } from '../relationships';
import type { Spot } from '../spot';
import { listOf, sentence, type Line } from './card';
import { underlinedAt } from './underlined';

/** The measurements are absent where there are no rows to ask. */
export interface TableKnowledge {
  table: TableInfo;
  catalog: Catalog;
  references?: Measurement<'describeTable'>;
  review?: Measurement<'review'>;
}

const MOST = { columns: 30, keys: 4, references: 8, findings: 3 };

export function tableCard(spot: Spot, known: TableKnowledge, peer: Peer): Line[] {
  const { table, catalog } = known;
  const review = reviewIn(known);
  const relationships = relationshipsOf(table, catalog, known.references);
  const facts = review
    ? tableFacts(review)
    : `${table.kind}${SEPARATOR}${count(table.columns.length, 'column')}`;
  const target = { connection: spot.entry.link.session?.definition.id ?? '', table: table.name };
  const keys = keysOf(table, review).map(({ columns, basis }) => [
    { code: columns.join(', ') },
    ` (${basis})`,
  ]);
  const outgoing = relationships.filter(({ child }) => child.table === table).map(parentProse);
  const incoming = relationships.filter(({ parent }) => parent.table === table).map(childProse);
  const structure = [
    listOf(keys.length === 1 ? 'Key: ' : 'Keys: ', keys, MOST.keys),
    listOf('Refers to ', outgoing, MOST.references),
    listOf('Referred to by ', incoming, MOST.references),
  ].filter(({ length }) => length > 0);
  return [
    { title: table.name, text: [facts] },
    { text: columnsProse(table.columns) },
    ...structure.map((text, position) => ({ text, tight: position > 0 })),
    ...findingLines(spot, review?.findings ?? [], peer),
    ...(review?.highlights ?? [])
      .filter(
        (highlight) =>
          highlight.kind !== 'key' && !isReported(highlight, namesOf(review), review?.findings ?? []),
      )
      .slice(0, MOST.findings)
      .map((highlight) => ({ text: highlightLine(highlight) })),
    ...progressLines(known),
    { links: known.review ? [offers.showAll(target, peer)] : [] },
  ];
}

export function columnsProse(columns: readonly { name: string }[]): Prose {
  return listOf(
    '',
    columns.map(({ name }) => [{ code: name }]),
    MOST.columns,
  );
}

/** The finished review of the present data, unless it had nothing to go on. */
export function reviewIn({ table, review }: TableKnowledge): TableReview | undefined {
  const found = review?.isCurrent ? review.value?.tables.find(({ name }) => name === table.name) : undefined;
  return found?.status === 'skipped' ? undefined : found;
}

export function keysOf(table: TableInfo, review: TableReview | undefined): CandidateKey[] {
  return review?.keys.length
    ? review.keys
    : declaredKeys(table).map((columns) => ({ columns, basis: 'declared' }));
}

/** The editor prints what is underlined here by itself. */
export function findingLines(spot: Spot, findings: readonly Finding[], peer: Peer): Line[] {
  const connection = spot.entry.link.session?.definition.id ?? '';
  const underlined = underlinedAt(spot);
  const others = findings.filter(
    ({ code, subject }) => !underlined.some((one) => one.code === code && one.subject === subject),
  );
  const lines = others.slice(0, MOST.findings).map(({ message, evidenceSql: sql }): Line => ({
    text: [message],
    links: sql ? [offers.showRows({ connection, sql, title: message }, peer)] : [],
  }));
  const more = others.length - lines.length;
  return more > 0 ? [...lines, { text: [`And ${count(more, 'more finding')}`] }] : lines;
}

/** Why the card says less of the data than it might. */
export function progressLines({ table, review }: TableKnowledge): Line[] {
  const own = review?.isCurrent ? review.value?.tables.find(({ name }) => name === table.name) : undefined;
  const problem = table.problem ?? review?.problem ?? (own?.status === 'skipped' ? own.reason : undefined);
  if (problem) return [{ text: [sentence(`Not reviewed: ${problem}`)] }];
  return review?.isPending ? [{ text: ['Reviewing its data…'] }] : [];
}

function namesOf(review: TableReview | undefined): string[] {
  return review?.columns.map((column) => `${review.name}.${column}`) ?? [];
}

function parentProse({ child, parent, basis }: Relationship): Prose {
  return [
    { code: parent.table.name },
    ' by ',
    { code: child.columns.join(', ') },
    basis === 'observed' ? ' (observed)' : '',
  ];
}

function childProse({ child: { table, columns }, basis }: Relationship): Prose {
  const code = columns.length === 1 ? `${table.name}.${columns[0]}` : `${table.name} (${columns.join(', ')})`;
  return [{ code }, basis === 'observed' ? ' (observed)' : ''];
}
