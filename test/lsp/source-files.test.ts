// SQL in the strings of programs. How each language's strings are read is tested in test/sql.
import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { until } from '../support/lsp-client';
import { makeSqlite } from '../support/sqlite';
import { actionTitled, FAN_OUT, openShop, project, SHOP, startEditor, workersOf } from './fixtures';

const SUM = FAN_OUT.slice(0, -2);

test('each language gets hovers, findings with exact ranges, fixes and completion', async () => {
  const { editor, folder } = await openShop('');
  for (const [name, language, text] of [
    ['a.ts', 'typescript', `const total: number = db.get(\`${SUM}\`);`],
    ['a.js', 'javascript', `db.get('${SUM.replace(' INNER', "' +\n  ' INNER")}');`],
    ['a.py', 'python', `db.execute("""\n    ${SUM}""")`],
    ['a.go', 'go', `package a\nconst q = \`${SUM}\``],
    ['A.java', 'java', `class A { @Query("${SUM}") int total(); }`],
    ['a.kt', 'plaintext', `val q = "${SUM}"\n`],
    ['A.cs', 'csharp', `class A { string q = @"${SUM}"; }`],
    ['a.php', 'php', `<?php $db->query('${SUM}');`],
    ['a.rb', 'ruby', `db.execute(<<~SQL)\n  ${SUM}\nSQL\n`],
    ['a.rs', 'rust', `fn a() { query!(r#"${SUM}"#); }`],
    ['A.sq', 'plaintext', `total:\n${SUM};`],
  ]) {
    const file = editor.open(path.join(folder, name), text, language);
    await file.hoverUntil('JOIN', /360 rows/);
    expect(file.document.getText((await file.diagnostic('fan-out')).range), name).toBe('SUM(o.total)');
    expect(
      (await file.completions('ON i.$0')).map(({ label }) => label),
      name,
    ).toEqual(['id', 'order_id', 'quantity']);
    file.apply(
      actionTitled(await file.codeActions('SUM'), /fan-out in this statement/).edit.changes[file.uri],
    );
    editor.notify('textDocument/didSave', { textDocument: { uri: file.uri } });
    await until(() => file.diagnostics.length === 0);
    await file.hoverUntil('JOIN', /360 rows/);
    file.close();
  }
});

test("a directive in the program's own comment counts as soon as it is typed", async () => {
  const { editor, folder } = await openShop('');
  const file = editor.open(path.join(folder, 'a.ts'), `db.get('${SUM}');`, 'typescript');
  await file.diagnostic('fan-out');
  file.replace('db', '// jedi-sql ignore fan-out\ndb');
  await until(() => file.diagnostics.length === 0);
});

test('what is inserted is escaped for its string', async () => {
  const { editor, folder } = await openShop('', {
    schema: `${SHOP} CREATE TABLE "order" (item_id REFERENCES items)`,
  });
  const file = editor.open(path.join(folder, 'a.py'), 'db.execute("SELECT * FROM items i JOIN ")', 'python');
  const items = await until(
    () => file.completions('JOIN $0'),
    ({ length }) => length,
  );
  file.apply([items.find(({ filterText }) => filterText === 'order').textEdit]);
  expect(file.text).toBe('db.execute("SELECT * FROM items i JOIN \\"order\\" o ON o.item_id = i.id")');
});

test('no worker starts for source without SQL, nor for any while the setting is off', async () => {
  const folder = folderWith({
    'jedi-sql.json': project({ connections: { shop: { path: makeSqlite(SHOP) } } }),
  });
  const editor = await startEditor({ folders: [folder] });
  const file = editor.open(path.join(folder, 'a.ts'), 'const rows = [].join();', 'typescript');
  const isPassedOver = async () => {
    expect([await file.hover('join'), await file.inlayHints()]).toEqual(['', []]);
    expect(await editor.request('jediSql/fileStatus', { uri: file.uri })).toMatchObject({ hasNoSql: true });
    expect(workersOf(editor)).toEqual([]);
  };
  await isPassedOver();
  file.replace(';', `; // ${SUM}\n`);
  await isPassedOver();

  editor.configure({ sourceFiles: false });
  file.replace('[]', `db.all("${SUM}")`);
  await isPassedOver();
  editor.configure({});
  await file.diagnostic('fan-out');
});
