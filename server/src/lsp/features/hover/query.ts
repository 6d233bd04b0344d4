// Cards for a CTE or derived table and its columns. All that they say is proved.
import type { Catalog } from '../../../core/catalog';
import { listed, shortened, type Prose } from '../../../core/words';
import { meaningOf, meaningOfSource } from '../../../logic/meaning';
import { rowName } from '../../../report/meaning-wording';
import type { Source, SourceColumn } from '../../../sql/blocks';
import { titleOfSource } from '../../../sql/names';
import { originOf } from '../name-at';
import type { Spot } from '../spot';
import { sentence, type Line } from './card';
import { columnsProse } from './table';

const LONGEST_EXPRESSION = 120;

export function queryCard({ entry }: Spot, source: Source): Line[] {
  const catalog = entry.link.session?.catalog;
  const isCte = entry.analysis?.resolved.ctes.some(({ cte }) => cte === source.cte);
  const problem =
    source.problem ??
    source.query?.blocks?.map((block) => block.problem ?? block.resultProblem).find(Boolean);
  return [
    { title: source.cte?.name.text ?? source.alias, text: [isCte ? 'CTE' : 'subquery'] },
    { text: catalog && (problem ? [sentence(`Not fully known: ${problem}`)] : grainProse(source, catalog)) },
    { text: columnsProse(source.columns) },
  ];
}

export function queryColumnLines({ entry }: Spot, column: SourceColumn): Line[] {
  const origin = originOf(column);
  const written = origin && entry.statement.text.slice(origin.start, origin.end).replace(/\s+/g, ' ');
  const text: Prose = column.base
    ? ['passes on this column:']
    : written
      ? [{ code: shortened(written, LONGEST_EXPRESSION) }]
      : [];
  return [{ title: `${column.source.alias}.${column.name}`, text }];
}

function grainProse(source: Source, catalog: Catalog): Prose {
  const meaning = meaningOfSource(source, catalog);
  const [key] = meaning.keysAmong(source.columns);
  if (key?.length === 0) return ['At most one row (proved)'];
  if (key) {
    const butForNull = meaning.determinedBy(key).isKey ? '' : ', but for NULLs';
    return ['One row for each ', { code: key.map(({ name }) => name).join(', ') }, `${butForNull} (proved)`];
  }
  const [block, ...others] = source.query?.blocks ?? [];
  if (!block || others.length > 0) return ['Nothing keeps its rows from repeating'];
  const grouped = block.groupBy
    ? 'group'
    : listed(meaningOf(block, catalog).grain().map(titleOfSource).map(rowName));
  return [`One row for each ${grouped} (proved), but no column of it tells them apart`];
}
