// A rule about tables rather than queries. Where its findings stand in a statement is lint's concern.
import type { TableInfo } from '../../core/catalog';
import type { Finding } from '../../core/findings';
import type { Manual, RuleCode } from '../../core/rule-codes';
import type { DataAccess } from '../../profile/data';
import { referencesFrom, type Reference } from '../references';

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
  /** Its findings about a table as a whole. `joined` are the tables of the query that asks. */
  checkTable(table: TableInfo, data: DataAccess, joined?: TableInfo[]): Promise<TableFinding[]>;
  /** Present on a rule about one reference. */
  checkReference?(reference: Reference, data: DataAccess): Promise<TableFinding[]> | TableFinding[];
  /** Present on a rule about the rows that a join keeps. `kept` is 0 for each row that it drops. */
  checkKeptRows?(table: TableInfo, kept: Float64Array, data: DataAccess): Promise<TableFinding[]>;
}

export function tableRule(code: RuleCode, manual: Manual, checkTable: SchemaRule['checkTable']): SchemaRule {
  return { code, manual, checkTable };
}

export function referenceRule(
  code: RuleCode,
  manual: Manual,
  checkReference: NonNullable<SchemaRule['checkReference']>,
): SchemaRule {
  const checkTable = async (table: TableInfo, data: DataAccess): Promise<TableFinding[]> => {
    const findings: TableFinding[] = [];
    for (const reference of (await referencesFrom(table, data)).references) {
      findings.push(...(await checkReference(reference, data)));
    }
    return findings;
  };
  return { code, manual, checkTable, checkReference };
}

export function withoutPlace(finding: TableFinding): Omit<Finding, 'code' | 'severity'> {
  const { message, subject, evidenceSql, lhs, rhs, copies } = finding;
  return { message, subject, evidenceSql, ...(lhs && { lhs, rhs }), ...(copies && { copies }) };
}
