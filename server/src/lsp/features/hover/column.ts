import type { ColumnInfo } from '../../../core/catalog';
import type { ColumnDescription } from '../../../core/description';
import type { Finding } from '../../../core/findings';
import { declaredKeys } from '../../../core/tables';
import { count, type Prose } from '../../../core/words';
import { percent, SEPARATOR } from '../../../report/wording';
import type { Peer } from '../../peer';
import type { Measurement } from '../../work/measurement';
import { relationshipsOf } from '../relationships';
import type { Spot } from '../spot';
import { listOf, sentence, type Line } from './card';
import { findingLines, keysOf, progressLines, reviewIn, type TableKnowledge } from './table';

const MOST_DETERMINANTS = 4;

export function columnCard(
  spot: Spot,
  column: ColumnInfo,
  known: TableKnowledge & { values?: Measurement<'describeColumn'> },
  peer: Peer,
): Line[] {
  const { table, values } = known;
  const fullName = `${table.name}.${column.name}`;
  const isUnique = declaredKeys(table).some((key) => key.length === 1 && key[0] === column.name);
  const facts = [column.type, !column.nullable && 'not null', isUnique && 'unique'].filter(Boolean);
  const parents = relationshipsOf(table, known.catalog, known.references)
    .filter(({ child }) => child.table === table && child.columns.includes(column.name))
    .map(({ child, parent, basis }): Prose => {
      const code = `${parent.table.name}.${parent.columns[child.columns.indexOf(column.name)]}`;
      return [{ code }, basis === 'observed' ? ' (observed)' : ''];
    });
  const description = values?.isCurrent ? values.value : undefined;
  const findings = reviewIn(known)?.findings.filter((finding) => columnsOf(finding).includes(fullName));
  const problem = values?.problem && { text: [sentence(`Not counted: ${values.problem}`)] };
  return [
    {
      title: fullName,
      text: [
        facts.join(SEPARATOR),
        ...listOf(`${facts.length > 0 ? SEPARATOR : ''}refers to `, parents, MOST_DETERMINANTS),
      ],
    },
    ...(description ? valueLines(description, column, isUnique) : []),
    { text: isUnique ? [] : listOf('Determined by ', determinantsOf(column, known), MOST_DETERMINANTS) },
    ...findingLines(spot, findings ?? [], peer),
    ...(problem ? [problem] : progressLines(known)),
  ];
}

function valueLines(
  { rows, nulls, distinct, commonest }: ColumnDescription,
  column: ColumnInfo,
  isUnique: boolean,
): Line[] {
  if (rows === 0) return [];
  const share =
    nulls > 0
      ? `${percent(nulls / rows)} NULL (${count(nulls)} of ${count(rows, 'row')})`
      : column.nullable
        ? `No NULL in ${count(rows, 'row')}, though it is allowed`
        : count(rows, 'row');
  const differ = distinct > 1 && distinct === rows - nulls;
  const variety = differ
    ? `all values differ${isUnique ? '' : ', though nothing enforces it'}`
    : count(distinct, 'distinct value');
  const values = commonest.map(({ value, rows: times }) => [
    value.trim() === value && value !== '' ? { code: value } : { code: `'${value}'` },
    ` (${count(times)})`,
  ]);
  return [
    { text: [share + SEPARATOR + variety] },
    { text: listOf('Commonest: ', values, values.length), tight: true },
  ];
}

/** What is no key comes first, since a key determines everything. */
function determinantsOf({ name }: ColumnInfo, known: TableKnowledge): Prose[] {
  const review = reviewIn(known);
  const columns = review?.columns ?? [];
  const observed = (review?.highlights ?? [])
    .filter(({ kind, rhs }) => kind === 'dependency' && rhs.some((at) => columns[at] === name))
    .map(({ lhs, basis }) => [{ code: lhs.map((at) => columns[at]).join(', ') }, ` (${basis})`]);
  const keys = keysOf(known.table, review)
    .filter((key) => !key.columns.includes(name))
    .map((key) => [{ code: key.columns.join(', ') }, ` (${key.basis} key)`]);
  return [...observed, ...keys];
}

function columnsOf({ lhs = [], rhs = [], copies = [] }: Finding): string[] {
  return [...lhs, ...rhs, ...copies.flatMap(({ copy, original }) => [copy, original])];
}
