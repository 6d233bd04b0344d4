// The standard protocol, as an editor meets it that knows nothing of this server.
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../support/cli';
import { LspClient } from '../support/lsp-client';
import { makeSqlite } from '../support/sqlite';
import { actionTitled, FAN_OUT, openShop, ORDERS, SHOP } from './fixtures';

test('requests out of turn get the specified errors, and rootPath names the workspace', async () => {
  const folder = folderWith({});
  makeSqlite(SHOP, path.join(folder, 'shop.db'));
  const editor = new LspClient({ options: {} });
  onTestFinished(() => void editor.process.kill());
  const ask = (method) => editor.connection.sendRequest(method);

  const early = editor.open('untitled:early', ORDERS);
  await expect(early.hover('JOIN')).rejects.toMatchObject({ code: -32002 });
  await expect(ask('shutdown')).rejects.toMatchObject({ code: -32002 });

  const { capabilities } = await editor.initialize({ rootPath: folder });
  expect(capabilities.codeActionProvider).toBe(true);
  await expect(editor.initialize()).rejects.toMatchObject({ code: -32600 });
  await expect(ask('no/such')).rejects.toMatchObject({ code: -32601 });
  await editor.open('untitled:later', ORDERS).hoverUntil('JOIN', /120 rows/);
  expect(await early.hover('JOIN')).toBe('');

  await ask('shutdown');
  await expect(early.hover('JOIN')).rejects.toMatchObject({ code: -32600 });
  editor.notify('exit');
  expect(await editor.exited).toEqual([0, null]);
});

test('without support for code action literals, a fix is a command that has the editor apply it', async () => {
  const { file, editor } = await openShop(FAN_OUT, { options: {} });
  await file.diagnostic('fan-out');
  const actions = await file.codeActions('SUM');
  expect(actions.filter((action) => typeof action.command !== 'string' || action.edit)).toEqual([]);
  await editor.execute(actionTitled(actions, /fan-out in this statement/));
  file.apply(editor.messages('workspace/applyEdit')[0].edit.changes[file.uri]);
  expect(file.text).toBe(`-- jedi-sql ignore fan-out\n${FAN_OUT}`);
});
