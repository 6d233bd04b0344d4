// The manual is installed with the extension, so it needs no network.
import { commands, Uri, workspace, type Disposable, type ExtensionContext } from 'vscode';
import { RULE_SCHEME } from '../../server/src/lsp/protocol';

export async function showManual({ extensionUri }: ExtensionContext, page: string): Promise<void> {
  await commands.executeCommand('markdown.showPreview', Uri.joinPath(extensionUri, 'docs', page));
}

/**
 * A diagnostic's link can open a document but cannot run a command. So each rule's section is a document,
 * and package.json has the Markdown preview open those.
 */
export function serveRules({ extensionUri }: ExtensionContext): Disposable {
  return workspace.registerTextDocumentContentProvider(RULE_SCHEME, {
    async provideTextDocumentContent({ path }) {
      const page = String(await workspace.fs.readFile(Uri.joinPath(extensionUri, 'docs', 'rules.md')));
      const heading = new RegExp(`^#+ \`?${path.replace(/^\/|\.md$|[^\w-]/g, '')}\`?$`, 'm');
      const section = page.split(/^(?=#{1,3} )/m).find((part) => heading.test(part));
      // Its links lead to other pages, which are not beside this document.
      return (section ?? page).replace(/\[([^\]]+)\]\([^)]*\)/g, '$1');
    },
  });
}
