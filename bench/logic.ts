// The time that logic/ takes to say all that a hover asks of a large join.
import type { Catalog, TableInfo } from '../server/src/core/catalog';
import { meaningOfJoin } from '../server/src/logic/meaning';
import { joinsIn } from '../server/src/sql/conditions';
import { resolveSql } from '../server/src/sql/resolve';

const TABLES = 20;
const COLUMNS = 15;
const RUNS = 300;

/** Lookups, children and grouped subqueries in turn, every other one by an outer join. */
export function measureLogic(): string {
  const tables = Array.from({ length: TABLES }, (_, number) => tableOf(`t${number}`));
  const catalog: Catalog = {
    syntax: { dialect: 'sqlite' },
    defaultSchema: 'main',
    caseSensitiveTables: false,
    storedFunctions: [],
    tables,
  };
  const joins = tables.slice(1).map(({ name }, number) => {
    const earlier = `t${number >> 1}`;
    const forms = [
      `${name} ON ${name}.c0 = ${earlier}.c1`,
      `${name} ON ${name}.c1 = ${earlier}.c0`,
      `(SELECT c1 AS c0, MAX(c2) AS c1 FROM ${name} GROUP BY 1) ${name} ON ${name}.c0 = ${earlier}.c0`,
    ];
    return `${number % 2 === 0 ? 'JOIN' : 'LEFT JOIN'} ${forms[number % forms.length]}`;
  });
  const [block] = resolveSql(`SELECT 1 FROM t0 ${joins.join(' ')}`, catalog).blocks;
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    const meaning = meaningOfJoin(block.from, block.sources, catalog);
    const passed = performance.now();
    meaning.grain();
    for (const join of joinsIn(block.from)) meaning.promiseOf(join);
    return [passed - start, performance.now() - start];
  });
  const median = (part: number): string => {
    const sorted = times.map((time) => time[part]).sort((a, b) => a - b);
    return sorted[RUNS >> 1].toFixed(2);
  };
  return `logic/ on ${TABLES} tables: the pass ${median(0)} ms; with the grain and every step's promise ${median(1)} ms`;
}

function tableOf(name: string): TableInfo {
  const columns = Array.from({ length: COLUMNS }, (_, number) => ({
    name: `c${number}`,
    type: 'INTEGER',
    family: 'integer' as const,
    nullable: number > 3,
  }));
  return {
    schema: 'main',
    name,
    kind: 'table',
    columns,
    primaryKey: ['c0'],
    uniqueKeys: [['c4']],
    foreignKeys: [],
  };
}
