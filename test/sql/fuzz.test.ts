import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../server/src/core/errors';
import { parseDependency } from '../../server/src/sql/directives';
import { columnsIn } from '../../server/src/sql/expressions';
import { printExpression, printSource } from '../../server/src/sql/print';
import { resolveStatement, schemasNamedIn } from '../../server/src/sql/resolve';
import { readScript } from '../../server/src/sql/script';
import { FUZZ_TIMEOUT, fuzzing } from '../support/fuzzing';
import { joinsUnder, mysql, sqlite } from './support';

const SAMPLES = [
  'SELECT DISTINCT a . * , SUM ( y ) AS s FROM a LEFT JOIN b ON a . id = a_id AND y BETWEEN 1 AND 2 GROUP BY 1 HAVING s > 1 ORDER BY s DESC LIMIT 1 , 2 ;',
  'WITH RECURSIVE w ( k ) AS ( SELECT 1 UNION ALL SELECT x FROM a JOIN w ON k = id ) SELECT * FROM w NATURAL JOIN ( VALUES ( 1 ) ) v ORDER BY 1',
  "SELECT CASE x WHEN 1 THEN 'a' END , CAST ( x AS CHAR ( 2 ) ) FROM ( a , b ) FULL JOIN c USING ( z ) WHERE NOT EXISTS ( SELECT 1 FROM ab WHERE y IN ( x , ? ) )",
  "SELECT * FROM c JOIN ( SELECT RANK ( ) OVER w r , TRIM ( BOTH 'x' FROM name ) FROM a WINDOW w AS ( ORDER BY x ROWS 1 PRECEDING ) ) s ON r = c . rowid",
  'DELIMITER $$ \n CREATE PROCEDURE p ( IN k INT ) BEGIN DECLARE n INT ; UPDATE a JOIN b ON x = k SET x = y ; DELETE FROM a USING a , b ; END $$',
  '-- jedi-sql expect a.x -> y \n CREATE TEMP TABLE IF NOT EXISTS t . u ( k INT , PRIMARY KEY ( k ) ) ; USE archive ; DROP VIEW v ; UPDATE a SET x = y FROM b',
  "ATTACH 'f' AS o ; CREATE TEMP TABLE t ( k , n ) ; INSERT INTO t ( k ) VALUES ( ? ) ; ALTER TABLE a RENAME TO d ; SELECT * FROM t , json_each ( k ) j JOIN c ON z = j . value",
  "-- jedi-sql param p = 1 \n SELECT sqlc . embed ( a ) , {%if%} y {%endif%} FROM {{ref('a')}} JOIN ( SELECT y , :p n FROM b LIMIT %s ) s ON x = ${x} ${more} [[ ]] ORDER BY $__f ( x )",
  'WITH w AS ( SELECT 1 ) INSERT INTO a AS o ( id ) SELECT y FROM b ON CONFLICT DO UPDATE SET x = ( SELECT * FROM w ) RETURNING x',
].map((sample) => sample.split(' '));
const ODDITIES = [
  ...`'"\`[]{}\\#@:$%\r\n\0\u00a0\ufeff🎉`,
  '/*',
  '*/',
  '/*!50001',
  '--',
  '{{',
  '}}',
  '${',
  '::',
  '\ud800',
  '1e',
  '0x',
];
const piece = fc.constantFrom(...new Set([...SAMPLES.flat(), ...ODDITIES]));

/** Sound statements with a few pieces dropped, added or replaced, and plain jumbles of pieces. */
const script = fc
  .tuple(
    fc.oneof(
      { weight: 4, arbitrary: fc.constantFrom(...SAMPLES) },
      fc.array(piece, { maxLength: 40, size: 'max' }),
    ),
    fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.array(piece, { maxLength: 2 })), { maxLength: 3 }),
    fc.constantFrom(' ', ' ', ' ', '\n', ''),
  )
  .map(([pieces, edits, gap]) =>
    edits
      .reduce((list, [at, drop, add]) => list.toSpliced(at % (list.length + 1), drop, ...add), pieces)
      .join(gap),
  );

function rangesIn(value, seen = new Set()) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return [];
  seen.add(value);
  if ('start' in value && 'end' in value) return [value];
  return Object.entries(value).flatMap(([key, inner]) =>
    /^(catalog|table|base)$/.test(key) || (value.foreign && /^(query|cte)$/.test(key))
      ? []
      : rangesIn(inner, seen),
  );
}

function expectRangesWithin(value, text) {
  const outside = rangesIn(value).filter(
    ({ start, end }) => !(0 <= start && start <= end && end <= text.length),
  );
  expect(outside).toEqual([]);
}

function printOrRefuse(print) {
  try {
    print();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

function readAll(text, catalog) {
  let end = 0;
  for (const statement of readScript(text, catalog.syntax)) {
    expect(statement.start).toBeGreaterThanOrEqual(end);
    end = statement.start + statement.text.length;
    expect(text.slice(statement.start, end)).toBe(statement.text);
    schemasNamedIn(statement, catalog.syntax);
    const resolved = resolveStatement(statement, catalog);
    expect(resolved.problem).toBeUndefined();
    expectRangesWithin(resolved, statement.text);
    for (const block of resolved.blocks) {
      for (const source of block.sources) printOrRefuse(() => printSource(source, catalog));
      const conditions = joinsUnder(block.from).flatMap((join) => join.conditions);
      for (const expression of [
        ...conditions,
        ...block.select.map((item) => item.expression),
        block.where?.condition ?? [],
      ].flat()) {
        columnsIn(expression);
        printOrRefuse(() => printExpression(expression, catalog));
      }
    }
  }
}

test(
  'damaged SQL is read without a throw, and its ranges stay in the text',
  { timeout: FUZZ_TIMEOUT },
  async () => {
    await fc.assert(
      fc.property(script, fc.boolean(), (text, isMysql) => readAll(text, isMysql ? mysql : sqlite)),
      fuzzing(1500, 20),
    );
  },
);

test('so is any text', { timeout: FUZZ_TIMEOUT }, async () => {
  await fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => readAll(`SELECT ${text} FROM a, b ${text}`, mysql)),
    fuzzing(500, 20),
  );
});

test('so are damaged directives', { timeout: FUZZ_TIMEOUT }, async () => {
  const words = [
    'jedi-sql ',
    'expect ',
    'ignore ',
    'ignore-file ',
    'connection ',
    '@conn ',
    'a.x',
    '->',
    '→',
    ...', .:*',
  ];
  const text = fc.array(fc.constantFrom(...words, ...words, ...ODDITIES), { size: 'max', maxLength: 12 });
  const opening = fc.constantFrom('-- jedi-sql ', '/* jedi-sql expect ', '#', '/*');
  await fc.assert(
    fc.property(opening, text, (start, parts) => {
      readAll(start + parts.join(''), mysql);
      expectRangesWithin(parseDependency(parts.join('')), parts.join(''));
    }),
    fuzzing(3000, 20),
  );
});
