// A rule that some rows break changes nothing. It gets the query that lists them, since they may be right.
import type { Dialect } from '../core/catalog';
import { count } from '../core/words';
import type { Exceptions, TableAnalysis } from '../design/analysis';
import { listedAt, listedWithVerb, qualified } from '../design/labels';
import { generationOf } from './formula';
import type { Note } from './plan';

export function questionsOf(own: TableAnalysis, dialect: Dialect): Note[] {
  const { table } = own;
  const name = (column: number): string => table.columns[column].name;
  const ask = <Rule extends Exceptions>(rules: Rule[], claim: (rule: Rule) => string): Note[] =>
    rules
      .filter(({ exceptions }) => exceptions > 0)
      .map((rule) => ({
        table,
        about: 'columns',
        text: `${claim(rule)} in all but ${count(rule.exceptions, 'row')}. Is that an error, or is this no rule?`,
        sql: rule.exceptionsSql,
      }));
  return [
    ...ask(
      own.dependencies,
      ({ lhs, rhs }) => `${listedWithVerb(table, lhs, 'determine')} ${listedAt(table, rhs)}`,
    ),
    ...ask(
      own.copies,
      ({ column, path, original }) =>
        `${name(column)} equals ${qualified(path.at(-1)!.parent.table, [original])[0]}`,
    ),
    ...ask(
      own.derivedColumns,
      (derived) => `${name(derived.column)} equals ${generationOf(table, derived, dialect).expression}`,
    ),
    ...ask(
      own.storedAggregates,
      ({ column, summand, reference }) =>
        `${name(column)} is the ${summand ? 'total' : 'number'} of its rows in ${reference.child.table.name}`,
    ),
  ];
}
