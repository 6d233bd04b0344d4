// The connections that VS Code's settings hold.
import os from 'node:os';
import path from 'node:path';
import { ConfigurationTarget, workspace, type Uri, type WorkspaceFolder } from 'vscode';
import { resolveConnection } from '../../../server/src/config/connections';
import { isSchemaEntry, isSqliteEntry, type ConnectionEntry } from '../../../server/src/config/entries';
import { describeConnection, type ConnectionSpec } from '../../../server/src/core/connection';
import { SETTINGS_SECTION, type ConnectionInfo } from '../../../server/src/lsp/protocol';

type Entries = Record<string, ConnectionEntry>;

/** One settings file: a folder's, the workspace's or the user's. */
export class SettingsFile {
  constructor(
    private readonly target: ConfigurationTarget,
    private readonly folder?: WorkspaceFolder,
  ) {}

  /** The narrowest one that applies to a file, or else to the whole window. */
  static for(file?: Uri): SettingsFile {
    const folders = workspace.workspaceFolders ?? [];
    const folder =
      (file && workspace.getWorkspaceFolder(file)) ?? (folders.length === 1 ? folders[0] : undefined);
    if (folder && (file || !workspace.workspaceFile)) {
      return new SettingsFile(ConfigurationTarget.WorkspaceFolder, folder);
    }
    return new SettingsFile(folders.length > 0 ? ConfigurationTarget.Workspace : ConfigurationTarget.Global);
  }

  /** The narrowest first. */
  static all(): SettingsFile[] {
    return [
      ...(workspace.workspaceFolders ?? []).map(
        (folder) => new SettingsFile(ConfigurationTarget.WorkspaceFolder, folder),
      ),
      new SettingsFile(ConfigurationTarget.Workspace),
      new SettingsFile(ConfigurationTarget.Global),
    ];
  }

  /** Two folders may each have a connection of one name, so the address decides between them. */
  static defining({ name, address }: ConnectionInfo): SettingsFile | undefined {
    const candidates = SettingsFile.all().filter((file) => Object.hasOwn(file.connections, name));
    return candidates.find((file) => file.addressOf(file.connections[name]) === address) ?? candidates[0];
  }

  get connections(): Entries {
    return this.read<Entries>(SETTINGS_SECTION, 'connections') ?? {};
  }

  /** The workspace folders, with the one that relative paths count from first. */
  get folders(): readonly WorkspaceFolder[] {
    const all = workspace.workspaceFolders ?? [];
    return this.folder ? [this.folder, ...all.filter((other) => other !== this.folder)] : all;
  }

  /** What this file itself sets, without what it inherits. */
  read<T>(section: string, key: string): T | undefined {
    const values = workspace.getConfiguration(section, this.folder).inspect<T>(key);
    if (this.target === ConfigurationTarget.Global) return values?.globalValue;
    return this.folder ? values?.workspaceFolderValue : values?.workspaceValue;
  }

  async write(key: string, value: unknown): Promise<void> {
    await workspace.getConfiguration(SETTINGS_SECTION, this.folder).update(key, value, this.target);
  }

  async saveConnection(name: string, entry: ConnectionEntry): Promise<void> {
    let portable = entry;
    if (isSqliteEntry(entry)) portable = { ...entry, path: this.portablePath(entry.path) };
    else if (isSchemaEntry(entry) && typeof entry.schema === 'string') {
      portable = { ...entry, schema: this.portablePath(entry.schema) || '.' };
    }
    await this.write('connections', { ...this.connections, [name]: portable });
  }

  async removeConnection(name: string): Promise<void> {
    const others = Object.entries(this.connections).filter(([other]) => other !== name);
    await this.write('connections', others.length > 0 ? Object.fromEntries(others) : undefined);
    if (this.read(SETTINGS_SECTION, 'defaultConnection') === name)
      await this.write('defaultConnection', undefined);
  }

  resolve(entry: ConnectionEntry, password?: string): ConnectionSpec {
    return resolveConnection(entry, { folder: this.folders[0]?.uri.fsPath ?? os.homedir(), password });
  }

  /** Undefined for an entry with a mistake, or with a variable that is not set. */
  addressOf(entry: ConnectionEntry): string | undefined {
    try {
      return describeConnection(this.resolve(entry, ''));
    } catch {
      return undefined;
    }
  }

  /** A folder's settings are often shared, and a relative path works in every checkout. */
  private portablePath(file: string): string {
    if (!this.folder || !path.isAbsolute(file)) return file;
    const relative = path.relative(this.folder.uri.fsPath, file);
    return relative.startsWith('..') || path.isAbsolute(relative) ? file : relative.replaceAll(path.sep, '/');
  }
}

export function unusedName(wanted: string, taken: readonly string[]): string {
  let name = wanted;
  for (let number = 2; taken.includes(name); number++) name = `${wanted} ${number}`;
  return name;
}
