import type { TableInfo } from '../../core/catalog';
import type { Finding } from '../../core/findings';
import type { CandidateKey, TableReview } from '../../core/review';
import { covers } from '../../core/range';
import { declaredKeys } from '../../core/tables';
import { count, type Prose } from '../../core/words';
import { highlightLine } from '../../report/wording';
import { tableFacts } from '../../report/review-wording';
import type { ResolvedStatement } from '../../sql/blocks';
import type { Context } from '../context';
import { isOnRequest } from '../files/layout';
import { PRIORITY } from '../work/job-queue';
import type { Measurement } from '../work/measurement';
import { sentence, type Line } from './card';
import * as offers from './offers';
import type { Spot } from './spot';

type Mention = ResolvedStatement['mentions'][number];

const MOST_KEYS = 4;
const MOST_LINES = 5;

export function nameAt({ entry, offset }: Spot): Mention | undefined {
  return entry.analysis?.resolved.mentions.findLast(({ range }) => covers(range, offset));
}

export async function measureName(spot: Spot, context: Context): Promise<void> {
  const name = nameAt(spot);
  const review = name && reviewOf(spot, name.table, context);
  if (!review || review.isCurrent || review.isPending || isOnRequest(spot.entry.link)) return;
  await review.get({ priority: PRIORITY.glanced, signal: spot.file.whileOpen });
}

/** What the catalog declares about a table or column, and what its review has found. */
export function nameCard(spot: Spot, { table, column }: Mention, context: Context): Line[] {
  const { peer } = context;
  const connection = spot.entry.link.session?.definition.id ?? '';
  const measurement = reviewOf(spot, table, context);
  const tables = measurement?.isCurrent ? measurement.value?.tables : undefined;
  const review = tables?.find(({ name }) => name === table.name);
  const concerns = (columns: readonly string[]): boolean => column === undefined || columns.includes(column);

  const lines = [column === undefined ? tableHeading(table, review) : columnHeading(table, column)];
  const declared = declaredKeys(table).map((columns): CandidateKey => ({ columns, basis: 'declared' }));
  const keys = (review?.keys.length ? review.keys : declared).filter((key) => concerns(key.columns));
  if (keys.length > 0) lines.push({ text: keysProse(keys) });
  if (review?.obstacle && column === undefined) lines.push({ text: [sentence(review.obstacle)] });

  const findings = (review?.findings ?? []).filter((finding) => concerns(columnsOf(finding, table)));
  for (const { message, evidenceSql: sql } of findings.slice(0, MOST_LINES)) {
    lines.push({
      text: [message],
      links: sql ? [offers.showRows({ connection, sql, title: message }, peer)] : [],
    });
  }
  if (findings.length > MOST_LINES)
    lines.push({ text: [`And ${count(findings.length - MOST_LINES, 'more finding')}`] });
  if (review && findings.length === 0) {
    const highlights = review.highlights.filter(
      ({ kind, lhs, rhs }) => kind !== 'key' && concerns([...lhs, ...rhs].map((at) => review.columns[at])),
    );
    lines.push(...highlights.slice(0, MOST_LINES).map((highlight) => ({ text: highlightLine(highlight) })));
  }

  const problem = table.problem ?? measurement?.problem;
  if (problem) lines.push({ text: [sentence(`Not reviewed: ${problem}`)] });
  else if (measurement?.isPending) lines.push({ text: ['Reviewing its data…'] });
  if (measurement && column === undefined)
    lines.push({ links: [offers.showAll({ connection, table: table.name }, peer)] });
  return lines;
}

/** A review covers the tables of the connection's own database. */
function reviewOf(
  { entry, layout }: Spot,
  table: TableInfo,
  context: Context,
): Measurement<'review'> | undefined {
  const { session } = entry.link;
  if (table.kind !== 'table' || table.problem || table.schema !== session?.catalog?.defaultSchema)
    return undefined;
  return session && context.questions.review(session, { tables: [table.name] }, layout.scope.settings);
}

function tableHeading(table: TableInfo, review: TableReview | undefined): Line {
  return {
    title: table.name,
    text: [review ? tableFacts(review) : `${table.kind} · ${count(table.columns.length, 'column')}`],
  };
}

function columnHeading(table: TableInfo, name: string): Line {
  const column = table.columns.find((candidate) => candidate.name === name);
  const facts = [column?.type, column?.nullable === false && 'not null'].filter(Boolean).join(' · ');
  const text: Prose = facts ? [facts] : [];
  for (const { columns, parentTable, parentColumns } of table.foreignKeys) {
    if (!columns.includes(name)) continue;
    const parent = [parentTable, parentColumns[columns.indexOf(name)]].filter(Boolean).join('.');
    text.push(`${text.length > 0 ? ' · ' : ''}refers to `, { code: parent });
  }
  return { title: `${table.name}.${name}`, text };
}

function keysProse(keys: readonly CandidateKey[]): Prose {
  const shown = keys
    .slice(0, MOST_KEYS)
    .flatMap(({ columns, basis }, position) => [
      position > 0 ? ' · ' : '',
      { code: columns.join(', ') },
      ` (${basis})`,
    ]);
  const rest = keys.length > MOST_KEYS ? [` · and ${count(keys.length - MOST_KEYS)} more`] : [];
  return [keys.length === 1 ? 'Key: ' : 'Keys: ', ...shown, ...rest];
}

/** The columns of this table that a finding is about. */
function columnsOf({ lhs = [], rhs = [], copies = [] }: Finding, table: TableInfo): string[] {
  const prefix = `${table.name}.`;
  return [...lhs, ...rhs, ...copies.flatMap(({ copy, original }) => [copy, original])]
    .filter((name) => name.startsWith(prefix))
    .map((name) => name.slice(prefix.length));
}
