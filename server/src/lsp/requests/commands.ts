import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { MessageType, type ExecuteCommandParams, type WorkspaceEdit } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { addDismissal } from '../../config/dismissals';
import { fileProblem, readTextFile } from '../../config/text-file';
import { Refusal } from '../../core/errors';
import type { Dismissal } from '../../core/settings';
import { escapeMarkdown } from '../../report/escape';
import { markdownReport } from '../../report/markdown';
import { rowsBlocks } from '../../report/markdown-blocks';
import { SERVER_COMMANDS, type Evidence, type JoinRef, type Target } from '../protocol';
import { PRIORITY } from '../work/job-queue';
import type { Call } from './call';
import { chooseConnection, refresh } from './connections';
import { report } from './reports';
import { rows } from './rows';
import { find, profileOf } from './targets';

const COMMANDS: Record<keyof typeof SERVER_COMMANDS, (argument: never, call: Call) => unknown> = {
  refresh,
  connect: chooseConnection,
  analyse,
  dismiss,
  applyEdit: (edit: WorkspaceEdit, { context }) => context.peer.connection.workspace.applyEdit(edit),
  showProfile: async (target: Target, call) =>
    show('profile', markdownReport(await report({ subject: { kind: 'target', target } }, call)), call),
  showRows: async (evidence: Evidence, call) => {
    const answer = await rows({ evidence }, call);
    await show(
      'rows',
      [`# ${escapeMarkdown(answer.title)}`, ...rowsBlocks(answer)].filter(Boolean).join('\n\n') + '\n',
      call,
    );
  },
};

export async function executeCommand(
  { command, arguments: values }: ExecuteCommandParams,
  call: Call,
): Promise<null> {
  const name = (Object.keys(COMMANDS) as (keyof typeof COMMANDS)[]).find(
    (key) => SERVER_COMMANDS[key] === command,
  );
  if (!name) throw new Refusal(`there is no command ${command}`);
  await COMMANDS[name]((values?.[0] ?? {}) as never, call);
  return null;
}

async function analyse(ref: JoinRef, call: Call): Promise<void> {
  const found = await find(ref, call);
  await profileOf(found, { all: false }, call);
  await found.place?.entry.analysis?.lint?.get({ priority: PRIORITY.asked, signal: call.signal });
}

function dismiss(
  { uri, code, subject }: { uri: string } & Dismissal,
  { context: { workspace } }: Call,
): void {
  const file = workspace.projectFileFor(uri);
  if (!file) throw new Refusal('open a folder first, so that there is a place for the project file');
  const text = fs.existsSync(file) ? readTextFile(file, () => undefined).text : undefined;
  const changed = addDismissal(text, { code, subject }, file);
  try {
    fs.writeFileSync(file, changed);
  } catch (error) {
    throw new Refusal(`cannot write ${file}: ${fileProblem(error)}`);
  }
  workspace.checkProjects();
}

let shownFolder: string | undefined;
let shownFiles = 0;

/** These files hold the user's data, so they lie in a private folder that goes when the server does. */
async function show(name: string, markdown: string, { context: { peer } }: Call): Promise<void> {
  if (!shownFolder) {
    const folder = (shownFolder = fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-')));
    process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  }
  const file = path.join(shownFolder, `${name}-${++shownFiles}.md`);
  await fs.promises.writeFile(file, markdown);
  if (peer.capabilities.window?.showDocument?.support) {
    await peer.connection.window.showDocument({ uri: URI.file(file).toString(), takeFocus: true });
  } else {
    peer.tell(MessageType.Info, `Written to ${file}`);
  }
}
