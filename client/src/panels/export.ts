import fs from 'node:fs/promises';
import os from 'node:os';
import { env, Uri, window, workspace, type ExtensionContext } from 'vscode';
import type { ReportWithOrigins } from '../../../server/src/lsp/protocol';
import { htmlReport } from '../../../server/src/report/html';
import { reportJson } from '../../../server/src/report/review-json';
import { markdownReport } from '../../../server/src/report/markdown';
import type { Report } from '../../../server/src/report/model';
import { answered, notify } from '../notices';
import { fileName } from '../sql-files';

const FORMATS = [
  { label: 'HTML', description: 'one self-contained page, with example rows', extension: 'html' },
  { label: 'Markdown', description: 'with Mermaid diagrams and example rows', extension: 'md' },
  { label: 'JSON', description: 'for scripts', extension: 'json' },
] as const;

export async function exportReport(context: ExtensionContext, report: ReportWithOrigins): Promise<void> {
  const { label, extension } = await answered(window.showQuickPick(FORMATS, { title: 'Export Report' }));
  const folder = workspace.workspaceFolders?.[0]?.uri ?? Uri.file(os.homedir());
  const name =
    report.title
      .match(/[\p{L}\p{N}_]+/gu)
      ?.join('-')
      .slice(0, 80) ?? 'report';
  const file = await answered(
    window.showSaveDialog({
      title: 'Export Report',
      defaultUri: Uri.joinPath(folder, `${name}.${extension}`),
      filters: { [label]: [extension] },
    }),
  );

  const writers = {
    html: () => reportPage(context, report),
    md: () => markdownReport(report),
    json: () => `${JSON.stringify(reportJson(report), null, 2)}\n`,
  };
  await workspace.fs.writeFile(file, Buffer.from(await writers[extension]()));
  // A remote file is out of the reach of the user's browser.
  const inBrowser = extension === 'html' && env.remoteName === undefined;
  notify('information', `Exported to ${fileName(file)}.`, {
    Open: () => (inBrowser ? env.openExternal(file) : window.showTextDocument(file)),
  });
}

export async function reportPage(context: ExtensionContext, report: ReportWithOrigins): Promise<string> {
  // The origins hold paths of this machine, and the page may be passed on.
  const shareable: Report & { origins: undefined } = { ...report, origins: undefined };
  return htmlReport(shareable, await fs.readFile(context.asAbsolutePath('dist/report.js'), 'utf8'));
}
