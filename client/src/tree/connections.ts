// Connections → tables → keys, normal form, dependencies and findings.
import { Refusal } from '../../../server/src/core/errors';
import type { Finding } from '../../../server/src/core/findings';
import { isReported } from '../../../server/src/core/reported';
import type { CandidateKey, TableReview } from '../../../server/src/core/review';
import type { Severity } from '../../../server/src/core/rule-codes';
import { count } from '../../../server/src/core/words';
import { CLIENT_COMMANDS, SERVER_COMMANDS } from '../../../server/src/lsp/protocol';
import type { ConnectionInfo, TableRef, TableSummary } from '../../../server/src/lsp/protocol';
import { tableFacts, migrationSentence } from '../../../server/src/report/review-wording';
import * as words from '../../../server/src/report/wording';
import { shortAddress } from '../connections/choose';
import { iconOf } from '../connections/kinds';
import type { Asker, Work } from './asker';
import { dependencyNode, highlightNode } from './dependencies';
import { actionNode, icon, problemNode, WARNING_ICON, type Children, type TreeNode } from './node';

const SEVERITY_ICONS: Record<Severity, TreeNode['icon']> = {
  error: icon('error', 'problemsErrorIcon.foreground'),
  warning: WARNING_ICON,
  information: icon('info', 'problemsInfoIcon.foreground'),
  hint: icon('lightbulb'),
};

const DEFINED_IN: Record<ConnectionInfo['definedIn'], string> = {
  settings: 'Defined in the settings',
  project: 'Defined in jedi-sql.json',
  found: 'Found in the workspace',
};

export async function connectionNodes(asker: Asker): Promise<TreeNode[]> {
  return (await asker.server.request('jediSql/connections', {})).map((connection) => {
    const { id, name, state, onRequest } = connection;
    const address = shortAddress(connection);
    const notes = [
      state === 'not-chosen' && 'not connected',
      onRequest && 'on request',
      address !== name && address,
    ];
    return {
      key: id,
      label: name,
      description: notes.filter(Boolean).join(' · '),
      details: [DEFINED_IN[connection.definedIn], connection.problem],
      icon: state === 'failed' ? WARNING_ICON : icon(iconOf(connection)),
      // A connection's first use changes nothing in sight, and a redraw would close any open menu.
      connection: state === 'idle' ? { ...connection, state: 'ready' } : connection,
      stale: { connection: id },
      text: connection.address,
      children: (limit) =>
        unreadyNodes(connection) ?? tableNodes(asker.workOn(connection), connection, limit),
    };
  });
}

/** What stands in the way of using a connection, and the way out. */
export function unreadyNodes({
  id,
  name,
  address,
  state,
  problem,
  passwordRefused,
}: ConnectionInfo): TreeNode[] | undefined {
  const argument = { connection: id };
  if (state === 'not-chosen')
    return [actionNode(`Connect to ${name}`, 'plug', SERVER_COMMANDS.connect, argument)];
  if (state !== 'failed') return undefined;
  return [
    // The address would fill the row, and push the cause out of sight.
    { ...problemNode(problem?.split(`${address}: `).at(-1) ?? 'The connection failed'), text: problem },
    passwordRefused
      ? actionNode('Enter the password', 'key', CLIENT_COMMANDS.enterPassword, argument)
      : actionNode('Try again', 'refresh', SERVER_COMMANDS.refresh, argument),
  ];
}

async function tableNodes(work: Work, connection: ConnectionInfo, limit: number): Promise<Children> {
  const { items, total } = await work(`Listing the tables of ${connection.name}`, 'jediSql/tables', {
    connection: connection.id,
    offset: 0,
    limit,
  });
  if (total === 0) return [{ label: 'No tables', icon: icon('dash') }];
  return { total, items: items.map((table) => tableNode(work, connection, table)) };
}

function tableNode(work: Work, connection: ConnectionInfo, table: TableSummary): TreeNode {
  const { target, kind, problem } = table;
  return {
    label: target.table,
    description: problem ?? `${kind === 'view' ? 'view · ' : ''}${count(table.columns, 'column')}`,
    icon: problem ? WARNING_ICON : icon(kind === 'view' ? 'eye' : 'table'),
    target,
    table: target,
    stale: { connection: connection.id },
    text: target.table,
    children: async () => {
      if (problem) throw new Refusal(problem);
      const { tables } = await work(`Reviewing ${target.table}`, 'jediSql/review', {
        connection: connection.id,
        tables: [target.table],
      });
      const review = tables.find(({ name }) => name === target.table);
      const nodes = review ? reviewNodes(connection, target, review) : [];
      return review?.status === 'skipped' ? nodes : [...nodes, allDependenciesNode(work, target)];
    },
  };
}

function reviewNodes(connection: ConnectionInfo, target: TableRef, review: TableReview): TreeNode[] {
  const facts = tableFacts(review);
  if (review.status === 'skipped') return [problemNode(facts)];
  const { obstacle, migration } = review;
  const names = review.columns.map((column) => `${review.name}.${column}`);
  return [
    {
      label: facts,
      description: obstacle,
      icon: icon('layers'),
      text: [facts, obstacle].filter(Boolean).join('\n'),
    },
    ...review.keys.map(keyNode),
    ...review.highlights
      .filter((highlight) => highlight.kind !== 'key' && !isReported(highlight, names, review.findings))
      .map((highlight) => highlightNode(target, review.columns, highlight)),
    ...review.findings.map((finding) => findingNode(connection, finding)),
    ...(migration
      ? [
          {
            ...actionNode('Open the migration', 'edit', 'jediSql.openMigration', migration.sql),
            details: [migrationSentence(migration)],
          },
        ]
      : []),
  ];
}

function keyNode({ columns, basis }: CandidateKey): TreeNode {
  const label = columns.join(', ');
  return { label, description: `${basis} key`, icon: icon('key'), text: label };
}

function findingNode({ id, projectFile }: ConnectionInfo, finding: Finding): TreeNode {
  const { code, message, severity, subject, evidenceSql } = finding;
  return {
    key: `${code} ${subject}`,
    label: code,
    description: message,
    icon: SEVERITY_ICONS[severity],
    text: message,
    finding: { ...finding, projectFile },
    evidence: evidenceSql === undefined ? undefined : { connection: id, sql: evidenceSql, title: message },
  };
}

function allDependenciesNode(work: Work, target: TableRef): TreeNode {
  return {
    label: 'All dependencies',
    icon: icon('list-flat'),
    children: async (limit) => {
      const title = `Profiling ${target.table}`;
      const profile = await work(title, 'jediSql/profile', { target });
      const { items, total } = await work(title, 'jediSql/dependencies', { target, offset: 0, limit });
      const caveats = words.caveats(profile).map(problemNode);
      const nodes = items.map(({ lhs, rhs }) => dependencyNode(profile.columns, { target, lhs, rhs: [rhs] }));
      return { total: total + caveats.length, items: [...caveats, ...nodes] };
    },
  };
}
