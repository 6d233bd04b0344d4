// Random tables whose values are chosen to be equal in one sense and different in another.
import * as fc from 'fast-check';

const SQLITE_NUMBERS = `0 1 1.0 -1 2 2.5 0.3 0.1+0.2 -0.0 1e300 9e999 1e-320 123456789.125 9007199254740992
  9007199254740993 9007199254740992.0 9223372036854775807 9223372036854775808.0`.split(/\s+/);
const SQLITE_WORDS = [
  ...quoted(['a', 'A', 'a ', 'A  ', 'a\t', 'é', 'É', '', ' ', 'b', '"\\', '\n', '😀', '[1]', 'null']),
  "'a' || char(0) || 'b'",
  "'a' || char(0) || 'c'",
  "CAST(x'ff00' AS TEXT)",
  "CAST(x'fe00' AS TEXT)",
];
const SQLITE_NUMERALS = quoted(['1', '01', '1.0', ' 1', '1 ', '2.5', '1e0', 'Inf', '9007199254740993']);
const SQLITE_RARE = ["x'61'", "x''", "x'00'", "x'1331'", "printf('%.3000c', 'a')", "printf('%.3000c', 'A')"];

export const sqliteColumn = fc.record({
  type: fc
    .tuple(
      fc.constantFrom('', 'INTEGER', 'REAL', 'TEXT', 'TEXT', 'NUMERIC', 'BLOB', 'STRING'),
      fc.constantFrom('', '', ' COLLATE NOCASE', ' COLLATE RTRIM'),
    )
    .map((parts) => parts.join('')),
  pool: fc.subarray([SQLITE_NUMBERS, SQLITE_WORDS, SQLITE_NUMERALS, SQLITE_RARE], { minLength: 1 }).map(flat),
});

const ASCII = quoted([
  'a',
  'A',
  'a ',
  'A  ',
  'b',
  '',
  ' ',
  'ss',
  'SS',
  's',
  '1',
  '01',
  '1.0',
  '1abc',
  '@',
  '`',
]);
const LATIN = [...ASCII, ...quoted(['á', 'Á', 'ä', 'ae', 'ß', 'a\u00a0', 'a\t'])];
const UNICODE = [...LATIN, ...quoted(['😀', '😁', 'a\u0301', 'a\u200b'])];
const INTEGERS = ['0', '1', '2', '7', '100'];
const TIMES = quoted([
  '2024-01-01',
  '2024-01-01 00:00:00.000001',
  '2024-01-01 00:00:00.000002',
  '2024-01-02',
]);
const TYPED_JSON = [
  ...quoted([
    '["2020-01-01"]',
    '[1.5]',
    '[15e-1]',
    '["1.5"]',
    '["1.50"]',
    '[100]',
    '[1e2]',
    '[9007199254740993]',
    '[0]',
  ]),
  ...["DATE '2020-01-01'", '1.50', '9007199254740992e0', '0.0'].map((value) => `JSON_ARRAY(${value})`),
];
const collated = (type, collations, pools) =>
  collations.flatMap((collation) => pools.map((pool) => ({ type: `${type} COLLATE ${collation}`, pool })));

const COLLATIONS = {
  shared: ['general_ci', 'unicode_ci', 'bin'],
  mariadb: ['uca1400_ai_ci', 'uca1400_as_cs', 'nopad_bin', 'general_nopad_ci'],
  mysql: ['0900_ai_ci', '0900_as_cs', '0900_as_ci', '0900_bin'],
};

export const textColumns = ({ isMariaDb }) => [
  ...collated(
    'VARCHAR(20)',
    [...COLLATIONS.shared, ...COLLATIONS[isMariaDb ? 'mariadb' : 'mysql']].map((name) => `utf8mb4_${name}`),
    [ASCII, UNICODE],
  ),
  ...collated('CHAR(20)', ['utf8mb4_general_ci', 'utf16_general_ci'], [ASCII, UNICODE]),
  ...collated('VARCHAR(20)', ['latin1_swedish_ci', 'latin1_german2_ci', 'cp1250_general_ci'], [ASCII, LATIN]),
  // On such a column MySQL groups a trailing no-break space apart or not, depending on its plan.
  ...collated(
    'LONGTEXT',
    ['utf8mb4_general_ci', 'utf8mb4_unicode_ci'],
    [ASCII, UNICODE.filter((text) => isMariaDb || !text.includes('\u00a0'))],
  ),
];

export const otherColumns = ({ isMariaDb }) => [
  { type: 'INT', pool: [...INTEGERS, '-1'] },
  { type: 'INT(5) ZEROFILL', pool: INTEGERS },
  { type: 'BIGINT', pool: [...INTEGERS, '9007199254740992', '9007199254740993'] },
  { type: 'BIGINT UNSIGNED', pool: [...INTEGERS, '9007199254740993', '18446744073709551615'] },
  { type: 'DECIMAL(20,2)', pool: [...INTEGERS, '0.1', '-1', '9007199254740992', '9007199254740993'] },
  { type: 'DECIMAL(30,10)', pool: [...INTEGERS, '0.1', '0.1000000001', '9007199254740993'] },
  { type: 'FLOAT', pool: [...INTEGERS, '0.1', '1.0000001', '1.0000002', '16777216'] },
  { type: 'DOUBLE', pool: [...INTEGERS, '0.1', '0.3', '0.1e0 + 0.2e0', '9007199254740992'] },
  { type: 'FLOAT(7,2)', pool: [...INTEGERS, '0.1', '19.99'] },
  { type: 'DOUBLE(7,2)', pool: [...INTEGERS, '0.1', '19.99'] },
  { type: 'VARCHAR(20)', pool: quoted(['1', '7abc', '0.1', '9007199254740993', '2024-01-01', 'a']) },
  { type: 'BIT(8)', pool: INTEGERS },
  { type: 'YEAR', pool: ['0', '2001', '2024'] },
  { type: 'DATE', pool: quoted(['2024-01-01', '2024-01-02']) },
  { type: 'DATETIME', pool: TIMES },
  { type: 'DATETIME(6)', pool: TIMES },
  { type: 'TIMESTAMP(6) NULL', pool: TIMES },
  { type: 'TIME(6)', pool: quoted(['00:00:00', '00:00:00.000001', '-01:00:00', '100:00:00']) },
  { type: "ENUM('b', 'a', '1', '')", pool: quoted(['a', 'b', '1', '']) },
  { type: "SET('a', 'b')", pool: quoted(['a', 'b', 'b,a', 'a,b', '']) },
  { type: 'JSON', pool: quoted(['1', '1.0', '{"a":1}', '{"a": 1}', '{"A":1}', '1 ']) },
  { type: 'BINARY(3)', pool: ["'a'", "'A'", "'a '", "x'ff'", "x'fe'"] },
  { type: 'VARBINARY(3)', pool: ["'a'", "'A'", "'a '", "x'610000'", "x'ff'", "''"] },
  { type: 'LONGBLOB', pool: ["'a'", "x'ff'", "x'fe'", "''"] },
  { type: 'POINT', pool: ['POINT(0, 0)', 'POINT(0, 1)', 'POINT(1e-300, 0)'] },
  isMariaDb
    ? { type: 'UUID', pool: quoted(['1', '2', 'a', 'A'].map((digit) => digit + '1'.repeat(31))) }
    : { type: 'JSON', pool: TYPED_JSON },
];

export const serverColumn = (server) =>
  fc.oneof(fc.constantFrom(...textColumns(server)), fc.constantFrom(...otherColumns(server)));

/** A derived table of the numbers `seq`, which needs no recursion. */
export function numbers(first, last) {
  const digit = `(${[...'0123456789'].map((digit) => `SELECT ${digit} AS d`).join(' UNION ALL ')})`;
  const places = [...String(last - first)].map((_, place) => place);
  const offset = places.map((place) => `p${place}.d * ${10 ** place}`).join(' + ');
  return `(SELECT ${first} + ${offset} AS seq FROM ${places.map((place) => `${digit} AS p${place}`)}
    WHERE ${offset} <= ${last - first})`;
}

/** Gives `script(name)`, which makes a table of `id` and the columns c0, c1…, with their `types`. */
export function randomTable(column, width, maxRows) {
  return fc.array(column, { minLength: width, maxLength: width }).chain((columns) => {
    const row = fc.tuple(...columns.map(({ pool }) => fc.constantFrom('NULL', ...pool)));
    return fc
      .array(row, { minLength: 1, maxLength: maxRows, size: 'max' })
      .map((rows) => tableOf(columns, rows));
  });
}

/** A table that holds every value of each column's pool. */
export function fullTable(columns) {
  const length = Math.max(...columns.map(({ pool }) => pool.length)) + 1;
  const rows = Array.from({ length }, (_, row) => columns.map(({ pool }) => pool[row] ?? 'NULL'));
  return tableOf(columns, rows);
}

function tableOf(columns, rows) {
  const definitions = columns.map(({ type }, position) => `c${position} ${type}`);
  const values = rows.map((row, id) => `(${id}, ${row.join(', ')})`);
  const script = (name, options = '') =>
    `CREATE TABLE ${name} (id INT PRIMARY KEY, ${definitions.join(', ')}) ${options};
     INSERT INTO ${name} VALUES ${values.join(', ')};`;
  return { script, types: columns.map(({ type }) => type), [fc.toStringMethod]: () => script('t') };
}

function quoted(texts) {
  return texts.map((text) => `'${text}'`);
}

function flat(pools) {
  return pools.flat();
}
