// Small measurements that nobody has asked for in so many words.
import type { TableInfo } from '../../core/catalog';
import type { Method } from '../../service/requests';
import type { Session } from '../connections/session';
import type { Context } from '../context';
import { isOnRequest } from '../files/layout';
import type { SqlFile } from '../files/sql-file';
import { PRIORITY } from '../work/job-queue';
import type { Measurement } from '../work/measurement';

/** The table's references, which are measured from now on if they are not yet. */
export function glanceAt(
  table: TableInfo,
  session: Session,
  file: SqlFile,
  { questions }: Context,
): Measurement<'describeTable'> | undefined {
  if (!hasRowsToAsk(table, session) || !file.layout) return undefined;
  const params = { schema: table.schema, table: table.name };
  const description = questions.about(session, 'describeTable', params, file.layout.scope.settings);
  void glance(description, session, file);
  return description;
}

/** A view can take any time to read, and a pointer crosses many by chance. */
export function hasRowsToAsk({ kind, problem }: TableInfo, { catalog }: Session): boolean {
  return kind === 'table' && !problem && !catalog?.schemaOnly;
}

/** Resolves when there is an answer, or will be none. A failure stays in the measurement. */
export async function glance<M extends Method>(
  measurement: Measurement<M>,
  session: Session,
  file: SqlFile,
): Promise<void> {
  if (measurement.isCurrent || measurement.isPending || isOnRequest({ session })) return;
  await measurement.get({ priority: PRIORITY.glanced, signal: file.whileOpen }).catch(() => undefined);
}
