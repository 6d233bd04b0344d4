import { describe, expect, test } from 'vitest';
import { languageOfId, languageOfPath, mayHoldSql } from '../../server/src/core/languages';
import { applyEdits } from '../../server/src/core/range';
import { findSql, statementsIn } from '../../server/src/sql/file';
import { editsInFile, offsetInStatement, rangeInFile } from '../../server/src/sql/placement';
import { resolveStatement } from '../../server/src/sql/resolve';
import { sqlite } from './support';

const GRAMMARS = new URL('../../dist/grammars', import.meta.url).pathname;

/** In these sources `´` stands for a backtick and `§{` for `${`, so that they can be written raw. */
const source = (parts) => parts.raw[0].replaceAll('´', '`').replaceAll('§', '$');

async function statementsOf(extension, text) {
  return statementsIn(await findSql(text, languageOfPath(`a.${extension}`), GRAMMARS), sqlite.syntax);
}

async function sqlOf(extension, text) {
  const statements = await statementsOf(extension, text);
  return statements.map(({ text }) => text.replace(/\s+/g, ' ').replaceAll('${', '§{').trim());
}

const QUERY = `SELECT "x" FROM a JOIN b ON b.a_id = a.id WHERE name = 'o'`;

/** Each spells QUERY. */
const SPELLINGS = [
  [
    'java',
    source`interface A { @Select({"SELECT \"x\" FROM a", "JOIN b ON b.a_id = a.id WHERE name = 'o'"}) int f(); }`,
  ],
  [
    'java',
    source`class A { String q = String.join(" ", "SELECT \"x\" FROM a", "JOIN b ON b.a_id = a.id WHERE name = 'o'"); }`,
  ],
  [
    'php',
    source`<?php run(implode(' ', ['SELECT "x" FROM a', "JOIN b ON b.a_id = a.id WHERE name = 'o'"]));`,
  ],
  [
    'go',
    source`package p
var q = strings.Join([]string{´SELECT "x" FROM a´, "JOIN b ON b.a_id = a.id WHERE name = 'o'"}, " ")`,
  ],
  ['js', source`run("SELECT \"x\"\nFROM a " + 'JOIN b ON b.a_id = a.id WHERE name = \'\x6f\'')`],
  ['ts', source`const q = db.sql<Row>´SELECT "x" FROM a JOIN b ON b.a_id = a.id WHERE name = '\u{6f}'´;`],
  [
    'tsx',
    source`const e = <p>it's</p>, q = ['SELECT "x" FROM a', "JOIN b ON b.a_id = a.id WHERE name = 'o'"].join('\n');`,
  ],
  [
    'py',
    source`run('SELECT "x" FROM a '  # the tables
    r"JOIN b ON b.a_id = a.id WHERE name = 'o'")`,
  ],
  [
    'py',
    source`q = textwrap.dedent(f"""\
    SELECT "x" FROM a JOIN b ON b.a_id = a.id WHERE name = '\157'""").strip()`,
  ],
  [
    'go',
    source`package p
const q = ´SELECT "x" FROM a ´ + "JOIN b ON b.a_id = a.id\tWHERE name = 'o'"`,
  ],
  [
    'go',
    source`package p
func f() { var s strings.Builder
  s.WriteString(´SELECT "x" FROM a ´)
  s.WriteString("JOIN b ON b.a_id = a.id WHERE name = 'o'") }`,
  ],
  [
    'java',
    source`interface A { @Query(value = """
    SELECT "x" FROM a\s\
    JOIN b ON b.a_id = a.id WHERE name = 'o'""") int f(); }`,
  ],
  [
    'java',
    source`class A { void f() { StringBuilder s = new StringBuilder("SELECT \"x\" ").append("FROM a ");
    count++; s.append("JOIN b ON b.a_id = a.id WHERE name = 'o'"); run(s.toString()); } }`,
  ],
  [
    'kt',
    source`val q = """SELECT "x" FROM a
    |JOIN b ON b.a_id = a.id WHERE name = 'o'""".trimMargin()`,
  ],
  [
    'cs',
    source`class A { string q = @"SELECT ""x"" FROM a " + $"JOIN b ON b.a_id = a.id WHERE name = 'o'"; }`,
  ],
  [
    'cs',
    source`class A { string q = """
    SELECT "x" FROM a
    JOIN b ON b.a_id = a.id WHERE name = 'o'
    """; }`,
  ],
  ['php', source`<?php $q = "SELECT \"x\" FROM a "; $q .= 'JOIN b ON b.a_id = a.id WHERE name = \'o\'';`],
  [
    'php',
    source`<?php run(<<<'SQL'
    SELECT "x" FROM a
    JOIN b ON b.a_id = a.id WHERE name = 'o'
    SQL);`,
  ],
  [
    'rb',
    source`run(<<~TEXT, <<~SQL.squish)
  other
TEXT
  SELECT "x" FROM a JOIN b ON b.a_id = a.id WHERE name = 'o'
SQL`,
  ],
  [
    'rb',
    source`q = %q(SELECT "x" FROM a ) \
  "JOIN b ON b.a_id = a.id WHERE name = 'o'"`,
  ],
  ['rs', source`fn f() { sqlx::query!(r#"SELECT "x" FROM a JOIN b ON b.a_id = a.id WHERE name = 'o'"#); }`],
  [
    'rs',
    source`const Q: &str = concat!("SELECT \"x\" FROM a \
      JOIN b ", "ON b.a_id = a.id WHERE name = 'o'");`,
  ],
];

describe.each(SPELLINGS)('%s: %s', (extension, code) => {
  // Characters outside the BMP come first, since offsets count UTF-16 units.
  const text = code.replace(/^(<\?php )?/, `$1${/py|rb/.test(extension) ? '#' : '//'} é🎉\n`);

  test('is read, and each name maps to its place and back', async () => {
    expect(await sqlOf(extension, text)).toEqual([QUERY]);
    const [statement] = await statementsOf(extension, text);
    const start = statement.text.indexOf('b.a_id');
    const range = rangeInFile(statement, { start, end: start + 6 });
    expect(text.slice(range.start, range.end)).toBe('b.a_id');
    expect(offsetInStatement(statement, range.start)).toBe(start);
  });

  test('is read alike with Windows line ends', async () => {
    expect(await sqlOf(extension, `\ufeff${text.replaceAll('\n', '\r\n')}`)).toEqual([QUERY]);
  });

  test('while it is typed, what is found keeps its order and stays within the file', async () => {
    for (let end = text.indexOf('FROM'); end < text.length; end += 3) {
      for (const partial of [text.slice(0, end), text.slice(0, end) + text.slice(end + 5)]) {
        for (const statement of await statementsOf(extension, partial)) {
          const places = statement.embedding.runs.flatMap(({ file }) => [file.start, file.end]);
          expect(places).toEqual(places.toSorted((a, b) => a - b));
          expect(statement.start + places.at(-1)).toBeLessThanOrEqual(partial.length);
        }
      }
    }
  });

  test('an edit gives the edited SQL, or is withheld only if it has awkward characters', async () => {
    const [statement] = await statementsOf(extension, text);
    const start = statement.text.indexOf('a.id') + 4;
    for (const added of [' AND y = 1', "\nAND y = 'a'", ' AND "y" = `y`', " AND y = '\\n$z#{1}%'"]) {
      const edit = { range: { start, end: start }, text: added };
      const edits = editsInFile(statement, [edit]);
      if (!edits && added !== ' AND y = 1') continue;
      const [edited] = await statementsOf(extension, applyEdits(text, edits));
      expect(edited.text.replace(/\s+/g, ' ')).toBe(applyEdits(statement.text, [edit]).replace(/\s+/g, ' '));
    }
  });
});

test.each([
  ['ts', source`run(´SELECT x FROM a WHERE id = §{user.id}´)`, 'id = §{user.id}'],
  ['js', source`run("SELECT x FROM a WHERE id = " + (n + 1) + " AND 1")`, 'id = §{(n + 1)} AND 1'],
  ['py', source`run(f"SELECT x FROM a WHERE id = {n} AND '{{}}'")`, "id = §{n} AND '{}'"],
  ['py', source`run("SELECT x FROM a WHERE id = '{}'".format(n))`, "id = '§{}'"],
  ['py', source`run("SELECT x FROM a WHERE id %% 2 = '%s'" % n)`, "id % 2 = '§{%s}'"],
  [
    'go',
    source`package p
const q = "SELECT x FROM a WHERE id = '%d'"
func f() { run(fmt.Sprintf(q, n)) }`,
    "id = '§{%d}'",
  ],
  ['kt', source`val q = "SELECT x FROM a WHERE id IN ($n, §{m.id})"`, 'id IN (§{n}, §{m.id})'],
  ['cs', source`class A { string q = $"SELECT x FROM a WHERE id = {n}"; }`, 'id = §{n}'],
  ['php', source`<?php run("SELECT x FROM a WHERE id IN ($n, {$m->id})");`, 'id IN (§{$n}, §{$m->id})'],
  ['rb', source`run("SELECT x FROM a WHERE id = #{n}")`, 'id = §{n}'],
  ['rs', source`fn f() { run(format!("SELECT x FROM a WHERE id = {n}")); }`, 'id = §{n}'],
])('%s interpolates in %s', async (extension, text, condition) => {
  expect(await sqlOf(extension, text)).toEqual([`SELECT x FROM a WHERE ${condition}`]);
});

describe('a string that the program may extend', () => {
  const isOpen = async (extension, text) => {
    const [statement] = await statementsOf(
      extension,
      text.replace('Q', '"SELECT x FROM a JOIN b ON a_id = a.id"'),
    );
    const [block] = resolveStatement(statement, sqlite).blocks;
    expect(block.problem).toBeUndefined();
    return block.openEnded;
  };

  test.each([
    ['js', 'let q = Q; if (n) q += " GROUP BY x";'],
    ['js', 'const base = Q; function f() { return run(`${base} ${rest}`); }'],
    ['js', 'const parts = [Q]; parts.push(rest); run(parts.join(" "));'],
    ['js', 'const queries = { all: Q }; run(queries.all + rest);'],
    ['js', 'const base = () => Q; run(base() + rest);'],
    ['js', 'run(Q + rest);'],
    ['js', 'run((n ? Q : other) + rest);'],
    ['js', 'run(`${n ? Q : other} ${rest}`);'],
    ['go', 'package p\nfunc f() { args, q := none, Q\n if n { q += rest } }'],
    ['ts', 'let q = n ? Q : other; q = withFilters(q);'],
    ['py', 'def base():\n  return Q\nrun(base() + rest)'],
    ['py', 'class A:\n  BASE = Q\n  def f(self): run("%s %s" % (self.BASE, rest))'],
    ['py', 'base = Q\nrun("{} {}".format(base, rest))'],
    ['go', 'package p\nfunc f() { q := Q\n for range n { q += rest } }'],
    ['java', 'class A { void f() { var s = new StringBuilder(Q); if (n) s.append(rest); } }'],
    ['kt', 'const val BASE = Q\nfun f() = run("$BASE $rest")'],
    ['cs', 'class A { void F() { var q = Q; if (n) q += rest; } }'],
    ['php', '<?php $q = Q; if ($n) { $q .= $rest; }'],
    ['rb', 'q = Q\nq << rest if n'],
    ['rs', 'fn f() { let mut q = Q.to_string(); if n { q.push_str(rest); } }'],
    ['js', 'where("id IN (" + Q + ")");'],
  ])('is open in %s: %s', async (extension, text) => expect(await isOpen(extension, text)).toBe(true));

  test.each([
    ['js', 'const q = Q; run(q); log("Failed: " + q);'],
    ['js', 'function f() { const q = Q; run(q); } function g(q) { return q + rest; }'],
    ['php', '<?php $q = Q; run($q); $q = "other"; $q .= $rest;'],
    ['py', 'def f():\n  q = Q\n  return run(q, (n,))'],
    ['java', 'class A { static final String ALL = Q; void f() { run(ALL, n + 1); } }'],
  ])('is not in %s: %s', async (extension, text) => expect(await isOpen(extension, text)).toBe(false));
});

test('constants are filled in, but not variables, nor what a tag binds', async () => {
  const java =
    'class A { static final String T = "a"; String v = "b"; String q = "SELECT * FROM " + T + ", " + v; }';
  expect(await sqlOf('java', java)).toEqual(['SELECT * FROM a, §{v}']);
  const script = source`const ON = 'on'; sql´SELECT * FROM a WHERE x IN (§{ON})´`;
  expect(await sqlOf('ts', script)).toEqual(['SELECT * FROM a WHERE x IN (§{ON})']);
});

test.each([
  ['js', '"Select a file from the list and join a team on the map"'],
  ['js', '"select one from your folders where a.b is set"'],
  ['js', '"SELECT A FILE FROM DISK"'],
  ['js', '"SELECT failed from server: no such host"'],
  ['js', '`Update ${name} and set it to ${value}`'],
  ['js', '"Delete from history?"'],
  ['js', '1; // SELECT x FROM a JOIN b ON a.id = b.a_id'],
  ['py', 'def f():\n  """SELECT x FROM a JOIN b ON a.id = b.a_id"""'],
  ['java', 'class A { String q = "SELECT u FROM User u JOIN u.roles r WHERE r.id = :id"; }'],
  [
    'java',
    'import org.springframework.data.jpa.repository.Query;\ninterface A { @Query("SELECT u.name FROM User u") int f(); }',
  ],
])('%s: %s is no SQL', async (extension, text) => {
  // With real SQL after it, the grammar is asked.
  const sql = extension === 'java' ? 'class B { String q = "SELECT * FROM a"; }' : 'run("SELECT * FROM a")';
  expect(await sqlOf(extension, `${text}\n${sql}`)).toEqual(['SELECT * FROM a']);
});

test.each([
  'select name from a join b using (id)',
  'Select * From a',
  'SELECT * FROM a JOIN ',
  'delete from a where id = ?',
])('%j is SQL', async (sql) =>
  expect((await statementsOf('js', `run("${sql}")`)).map(({ text }) => text)).toEqual([sql]),
);

test('a table that a later string creates is not unknown', async () => {
  const [statement] = await statementsOf('js', 'run("SELECT * FROM a, d"); run("CREATE TABLE d (id INT)");');
  expect(resolveStatement(statement, sqlite).unknownNames).toEqual([]);
});

test('a file without SQL loads no grammar', async () => {
  const text = `import { select } from './a';\ndelete cache.x;\nalert('Select a file from the list');\nrows.join(', ');`;
  expect(mayHoldSql(text, languageOfId('javascript'))).toBe(false);
  expect(await findSql(text, 'ruby', 'no such folder')).toEqual([]);
});

test("directives are read from the program's comments, and keep their place", async () => {
  const text =
    '// jedi-sql connection shop\nrun("SELECT * FROM a");\n/* jedi-sql ignore fan-out */ run("SELECT * FROM b");';
  const [first, second] = await statementsOf('js', text);
  expect([first.connection, second.connection]).toEqual(['shop', 'shop']);
  expect(second.directives).toMatchObject([{ kind: 'ignore', codes: ['fan-out'] }]);
  const { start, end } = rangeInFile(second, second.directives[0].range);
  expect(text.slice(start, end)).toBe('jedi-sql ignore fan-out');
});

test('an edit may move an interpolation within its literal, but may not reach across pieces', async () => {
  const text = source`run(´SELECT * FROM a WHERE x = §{f('y')} ´ + 'AND id = ' + n)`;
  const [statement] = await statementsOf('js', text);
  const edit = (old, text) => {
    const start = statement.text.indexOf(old);
    return editsInFile(statement, [{ range: { start, end: start + old.length }, text }]);
  };
  const [hole, last] = statement.text.match(/\$\{.*?\}/g);
  expect(applyEdits(text, edit(`x = ${hole}`, `${hole} = x`))).toContain(source`WHERE §{f('y')} = x ´`);
  expect(edit(`x = ${hole} AND id`, 'x')).toBeUndefined();
  expect(edit('id', `${hole}`)).toBeUndefined();
  expect(edit(last, '1')).toBeUndefined();
  expect(offsetInStatement(statement, text.indexOf('+'))).toBeUndefined();
});

test("SQLDelight's labels, groups and imports are passed over", async () => {
  const text =
    'import kotlin.Boolean;\nselect:\nSELECT * FROM a;\nboth {\n  DELETE FROM a;\n  DELETE FROM b;\n}\n';
  expect(await sqlOf('sq', text)).toEqual(['SELECT * FROM a', 'DELETE FROM a', 'DELETE FROM b']);
});
