// A rule about tables rather than queries. Where its findings stand in a statement is lint's concern.
import type { Dialect, TableInfo } from '../../core/catalog';
import { obtain, withoutUndefined } from '../../core/collections';
import type { Finding } from '../../core/findings';
import type { Manual, RuleCode } from '../../core/rule-codes';
import type { DataAccess } from '../../profile/data';
import type { Reference } from '../references';
import { factsOf, type TableFacts } from '../table-facts';

export interface TableFinding extends Omit<Finding, 'code' | 'severity'> {
  /** The position of the column to mark in CREATE TABLE. */
  blamed: number;
  /** The columns of its table that it speaks of. It concerns only a query that uses one of them. */
  columns: number[];
  /** A dependency among the table's columns that is worth pinning, where the join bears it out. */
  pinned?: { lhs: number[]; rhs: number[] };
}

export interface SchemaRule {
  code: RuleCode;
  manual: Manual;
  /** Words the facts that are its concern. */
  report(facts: TableFacts): TableFinding[];
  /** Its findings about a table as a whole. `joined` are the tables of the query that asks. */
  checkTable(table: TableInfo, data: DataAccess, joined?: TableInfo[]): Promise<TableFinding[]>;
  /** Present on a rule about one reference. */
  checkReference?(reference: Reference, data: DataAccess): TableFinding[];
  /** Present on a rule about the rows that a join keeps. `kept` is 0 for each row that it drops. */
  checkKeptRows?(table: TableInfo, kept: Float64Array, data: DataAccess): Promise<TableFinding[]>;
}

const factsByJob = new WeakMap<DataAccess, Map<string, Promise<TableFacts>>>();

export function tableRule(code: RuleCode, manual: Manual, report: SchemaRule['report']): SchemaRule {
  const checkTable: SchemaRule['checkTable'] = async (table, data, joined) => {
    // Every rule asks, and a parent that cannot be read should be tried only once.
    const id = JSON.stringify([table, ...(joined ?? [])].map(({ schema, name }) => [schema, name]));
    const known = obtain(factsByJob, data, () => new Map());
    return report(await obtain(known, id, () => factsOf(table, { data, joined })));
  };
  return { code, manual, report, checkTable };
}

export function referenceRule(
  code: RuleCode,
  manual: Manual,
  report: (reference: Reference, dialect: Dialect) => TableFinding[],
): SchemaRule {
  return {
    ...tableRule(code, manual, ({ references, dialect }) =>
      references.flatMap((one) => report(one, dialect)),
    ),
    checkReference: (reference, data) => report(reference, data.database.dialect),
  };
}

export function withoutPlace(finding: TableFinding): Omit<Finding, 'code' | 'severity'> {
  const { message, subject, evidenceSql, lhs, rhs, copies, exceptions, redundantCells } = finding;
  const certainty = finding.certainty ?? 'observed';
  return withoutUndefined({
    message,
    subject,
    certainty,
    evidenceSql,
    lhs,
    rhs,
    copies,
    exceptions,
    redundantCells,
  });
}
