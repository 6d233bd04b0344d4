import { expect, test } from 'vitest';
import { until } from '../support/lsp-client';
import { FAN_OUT, openShop } from './fixtures';

const labelsOf = async (file) => (await file.inlayHints()).map(({ label }) => label.trim());
const untilHint = (file, pattern) =>
  until(
    () => labelsOf(file),
    (labels) => labels.some((label) => pattern.test(label)),
  );

test('they give the shape of each step at the end of its line, unless they are turned off', async () => {
  const { file, editor } = await openShop(FAN_OUT.replace(';', '; -- all'));
  await untilHint(file, /rows/);
  expect(await file.inlayHints()).toEqual([
    { position: file.positionOf('all$0'), label: ' 1:N · 360 rows · repeats orders', paddingLeft: true },
  ]);
  await until(() => editor.messages('workspace/inlayHint/refresh').length);
  editor.configure({ inlayHints: false });
  expect(await file.inlayHints()).toEqual([]);
});

test('they show loss and the rows after WHERE, and name steps that share a line', async () => {
  const { file } =
    await openShop(`SELECT * FROM items i JOIN orders o ON o.id = i.order_id AND o.id > 1 JOIN customers c ON c.id = o.customer_id
    WHERE c.id = 7;
    SELECT * FROM items i JOIN orders o ON o.id = i.order_id WHERE picked(i.id)`);
  await untilHint(file, /after WHERE/);
  expect(await untilHint(file, /before WHERE/)).toEqual([
    'o: N:1 · 357 rows · drops 3',
    'c: N:1 · 6 of 357 rows after WHERE',
    'N:1 · 360 rows before WHERE',
  ]);
});

test('hints and underlines stay while a clause is half typed, and then change once', async () => {
  const { file, editor } = await openShop(FAN_OUT);
  await file.diagnostic('fan-out');
  const before = await untilHint(file, /360 rows/);
  const published = editor.published(file.uri).length;

  file.replace('SELECT', '\nSELECT');
  file.replace(';', ' JOIN ;');
  await file.hoverUntil('id $0JOIN', /Skipped/);
  // The server has had its say on the broken text once it has published the moved underline.
  await until(() => file.diagnostics[0]?.range.start.line === 1);
  expect(await labelsOf(file)).toEqual(before);
  expect((await file.inlayHints())[0].position).toEqual(file.positionOf(';$0'));

  file.replace('JOIN ;', 'WHERE o.id = 1;');
  const seen = new Set();
  await until(async () => seen.add((await labelsOf(file)).join()).size > 1);
  expect([...seen]).toEqual([...before, '1:N · 3 of 360 rows after WHERE · repeats orders']);
  for (const diagnostics of editor.published(file.uri).slice(published))
    expect(diagnostics.map(({ code }) => code)).toEqual(['fan-out']);
});

test('saving a broken statement withdraws what was shown for it', async () => {
  const { file, editor } = await openShop(FAN_OUT);
  await file.diagnostic('fan-out');
  await untilHint(file, /360 rows/);
  file.replace('items', '{{ other }}');
  editor.notify('textDocument/didSave', { textDocument: { uri: file.uri } });
  expect(await labelsOf(file)).toEqual([]);
  await until(() => file.diagnostics.length === 0);
});
