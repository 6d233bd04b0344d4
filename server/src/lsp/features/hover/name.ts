// Hovers on names: what is measured for them, and which card each gets.
import type { Context } from '../../context';
import type { Measurement } from '../../work/measurement';
import { glance, hasRowsToAsk } from '../glance';
import { tableOf, type Named } from '../name-at';
import type { Spot } from '../spot';
import type { Line } from './card';
import { columnCard } from './column';
import { queryCard, queryColumnLines } from './query';
import { tableCard, type TableKnowledge } from './table';

export async function measureName(spot: Spot, named: Named, context: Context): Promise<void> {
  const { session } = spot.entry.link;
  const known = knowledgeOf(spot, named, context);
  if (!session || !known) return;
  const { values, references, review } = known;
  await Promise.all([
    values ? glance(values, session, spot.file) : references && glance(references, session, spot.file),
    review && glance(review, session, spot.file),
  ]);
}

export function nameCard(spot: Spot, named: Named, context: Context): Line[] {
  const known = knowledgeOf(spot, named, context);
  if (named.kind === 'column') {
    const own = named.column?.source.query ? queryColumnLines(spot, named.column) : [];
    return [...own, ...(known && named.base ? columnCard(spot, named.base.column, known, context.peer) : [])];
  }
  if (known) return tableCard(spot, known, context.peer);
  return named.kind === 'source' && named.source.query ? queryCard(spot, named.source) : [];
}

function knowledgeOf(
  { entry, layout }: Spot,
  named: Named,
  { questions }: Context,
): (TableKnowledge & { values?: Measurement<'describeColumn'> }) | undefined {
  const table = tableOf(named);
  const { session } = entry.link;
  const catalog = session?.catalog;
  if (!table || !session || !catalog) return undefined;
  if (!hasRowsToAsk(table, session)) return { table, catalog };
  const { settings } = layout.scope;
  const wanted = { schema: table.schema, table: table.name };
  const column = named.kind === 'column' ? named.base?.column.name : undefined;
  return {
    table,
    catalog,
    references: questions.about(session, 'describeTable', wanted, settings),
    values:
      column === undefined
        ? undefined
        : questions.about(session, 'describeColumn', { ...wanted, column }, settings),
    // A review covers the tables of the connection's own database.
    review:
      table.schema === catalog.defaultSchema
        ? questions.review(session, { tables: [table.name] }, settings)
        : undefined,
  };
}
