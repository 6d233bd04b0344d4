// Open files → joins → steps → dependencies.
import { workspace, type TextDocument } from 'vscode';
import type { Range } from 'vscode-languageclient';
import type { Profile, StepProfile } from '../../../server/src/core/profile';
import { plainText } from '../../../server/src/core/words';
import { CLIENT_COMMANDS, SERVER_COMMANDS } from '../../../server/src/lsp/protocol';
import type { ConnectionInfo, JoinInfo, JoinRef, StepInfo } from '../../../server/src/lsp/protocol';
import { wholeJoinSentences } from '../../../server/src/report/meaning-wording';
import * as words from '../../../server/src/report/wording';
import { currentSqlEditor, fileName, openSqlFiles } from '../sql-files';
import type { Asker, Work } from './asker';
import { unreadyNodes } from './connections';
import { profileNodes } from './dependencies';
import { actionNode, icon, problemNode, WARNING_ICON, type Children, type TreeNode } from './node';

export function fileNodes(asker: Asker): TreeNode[] {
  return openSqlFiles().map((file) => ({
    key: file.uri.toString(),
    label: fileName(file.uri),
    description: folderOf(file),
    icon: icon('file-code'),
    file: file.uri,
    stale: { uri: file.uri.toString() },
    expanded: file === currentSqlEditor()?.document,
    children: (limit) => joinNodes(asker, file.uri.toString(), limit),
  }));
}

async function joinNodes(asker: Asker, uri: string, limit: number): Promise<Children> {
  const { server } = asker;
  const [connections, { connection }, { items, total }] = await Promise.all([
    server.request('jediSql/connections', {}),
    server.request('jediSql/fileStatus', { uri }),
    server.request('jediSql/joins', { uri, offset: 0, limit }),
  ]);
  if (!connection && !items.some((join) => join.connection)) {
    return [actionNode('Choose or add a connection', 'plug', CLIENT_COMMANDS.switchConnection, { uri })];
  }
  const unready = connection && unreadyNodes(connection);
  if (unready && items.every((join) => join.connection === connection.id)) return unready;
  if (total === 0) return [{ label: 'No joins', icon: icon('dash') }];
  const connectionOf = (join: JoinInfo): ConnectionInfo | undefined =>
    connections.find(({ id }) => id === join.connection);
  return { total, items: items.map((join, position) => joinNode(asker, join, position, connectionOf(join))) };
}

function joinNode(asker: Asker, join: JoinInfo, position: number, connection?: ConnectionInfo): TreeNode {
  const { profile, problem, steps, target } = join;
  const work = asker.workOn(connection);
  const isWaiting = !profile && problem !== undefined && connection?.onRequest === true;
  const isBusy = profile ? profile.status === 'running' : !problem;
  const isSkipped = profile ? profile.status === 'skipped' : !isBusy && !isWaiting;
  const last = profile?.steps.at(-1);
  return {
    ...sourceFields(target, steps.at(-1)?.range ?? join.range),
    // An id changes with every edit of the statement, and the row should stay open through them.
    key: `${position}`,
    label: join.title,
    description: last ? labelOf(profile, last) : isSkipped ? 'skipped' : isWaiting ? 'on request' : undefined,
    details: [
      `Line ${join.range.start.line + 1}`,
      problem,
      ...(profile ? [...wholeJoinSentences(profile), ...words.caveats(profile)] : []),
    ],
    icon: isBusy ? icon('loading~spin') : isSkipped ? WARNING_ICON : icon('combine'),
    text: profile && last ? plainText(words.stepHeadline(profile, last)) : join.title,
    expanded: position === 0,
    children: () => {
      if (isWaiting) return [actionNode('Profile this join', 'play', SERVER_COMMANDS.analyse, target)];
      if (!profile) return [problem ? problemNode(problem) : { label: 'Waiting…', icon: icon('watch') }];
      if (steps.length < 2 || isSkipped) return profileNodes(work, target, profile);
      return steps.map((step, at) => stepNode(work, join, step, at));
    },
  };
}

function stepNode(work: Work, { profile, steps }: JoinInfo, step: StepInfo, position: number): TreeNode {
  const { target, title, counts } = step;
  const previous = steps[position - 1]?.title;
  const isLast = position === steps.length - 1;
  const facts = profile && counts && plainText(words.stepFacts(profile, counts));
  return {
    ...sourceFields(target, step.range),
    key: `step ${position}`,
    // Each title repeats the one before it, and the side bar would cut off the part that is new.
    label: previous && title.startsWith(previous) ? `…${title.slice(previous.length)}` : title,
    description: counts && labelOf(profile, counts),
    details: [facts],
    icon: icon('git-commit'),
    text: facts ? `${title} · ${facts}` : title,
    expanded: isLast,
    children: async () => {
      const known = isLast ? profile : undefined;
      return profileNodes(
        work,
        target,
        known ?? (await work(`Profiling ${title}`, 'jediSql/profile', { target })),
      );
    },
  };
}

function labelOf(profile: Profile | undefined, step: StepProfile): string {
  return profile?.schemaOnly ? plainText(words.stepFacts(profile, step)) : words.stepLabel(step);
}

function sourceFields(target: JoinRef, range: Range): Partial<TreeNode> {
  return {
    target,
    stale: { uri: target.uri },
    command: { title: 'Go to the Join', command: 'jediSql.reveal', arguments: [{ uri: target.uri, range }] },
  };
}

function folderOf({ uri }: TextDocument): string | undefined {
  if (!workspace.getWorkspaceFolder(uri)) return undefined;
  return workspace.asRelativePath(uri).slice(0, -fileName(uri).length - 1);
}
