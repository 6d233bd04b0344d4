import { createHash } from 'node:crypto';
import os from 'node:os';
import path from 'node:path';
import { MessageType } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { discover, outdates, SEARCH_DEPTH, type Found } from '../../config/discovery';
import { findProjectFile, PROJECT_FILE } from '../../config/project-file';
import { DDL_FILE } from '../../config/schema-files';
import { mergeSettings } from '../../config/settings';
import { isInside } from '../../config/walk';
import { obtain } from '../../core/collections';
import { messageOf } from '../../core/errors';
import type { Settings } from '../../core/settings';
import type { Peer } from '../peer';
import { SETTINGS_SECTION } from '../protocol';
import { Delayed } from '../work/timing';
import type { Connections } from './connections';
import { define, type Definition } from './definition';
import { readEditorSettings, type EditorConfiguration } from './editor-settings';
import { ProjectFiles } from './project-files';
import type { Session } from './session';

/** What applies to a file: the editor's settings for its folder, and the nearest project file. */
export interface Scope {
  editor: EditorConfiguration;
  settings: Settings;
  /** Equal for equal settings. */
  settingsKey: string;
  /** Where the project file is, or would be made. */
  projectFile?: string;
  /** A mistake in the project file. Until it is mended, the scope has no connections. */
  mistake?: string;
  definitions: Definition[];
  defaultConnection?: string;
  /** Whether the search for databases is still going on. */
  isSearching: boolean;
}

/** A workspace folder, or the folder of a file that is in none. */
interface Folder {
  /** Absent when there is no folder at all. */
  path?: string;
  isRoot: boolean;
  editor: EditorConfiguration;
  /** Absent until the first search ends. */
  databases?: Found[];
}

const SEARCH_PAUSE_MILLISECONDS = 500;
const NO_FOLDER = '';

/** Works out the scope of each workspace folder and open file, and keeps up with changes to them. */
export class Workspace {
  private roots: string[] = [];
  private readonly openFiles = new Set<string>();
  private folders = new Map<string, Folder>();
  private scopes = new Map<string, Scope>();
  private readonly projectFiles: ProjectFiles;
  private pushedSettings: unknown;
  private toldMistakes = new Set<string>();
  private loading = Promise.resolve();
  private readonly searches = new Set<Promise<void>>();
  private readonly searching = new Delayed(() => this.searchAgain());
  private summary = '';

  constructor(
    private readonly peer: Peer,
    private readonly connections: Connections,
    private readonly onChange: () => void,
  ) {
    this.projectFiles = new ProjectFiles(peer);
  }

  /** Resolves when all changes so far have been taken in. */
  get settled(): Promise<void> {
    return this.loading;
  }

  /** As `settled`, and the searches for databases have ended too. */
  get searched(): Promise<void> {
    return this.loading.then(() => Promise.all(this.searches)).then(() => this.loading);
  }

  scopeOf(uri: string): Scope | undefined {
    return this.scopes.get(uri);
  }

  /** For work on a connection that no one file asked for. */
  scopeOfSession({ definition }: Session): Scope | undefined {
    return [...this.scopes.values()].find((scope) =>
      scope.definitions.some(({ id }) => id === definition.id),
    );
  }

  /** The project file that governs a file, open or not, or else the place for a new one. */
  projectFileFor(uri: string): string | undefined {
    const { key, start, isRoot } = this.placeOf(uri);
    if (key === NO_FOLDER) return undefined;
    return findProjectFile(start, isRoot ? key : undefined) ?? path.join(key, PROJECT_FILE);
  }

  changeRoots(added: readonly string[], removed: readonly string[] = []): void {
    const paths = (uris: readonly string[]): string[] => uris.flatMap((uri) => pathOf(uri) ?? []);
    const gone = paths(removed);
    this.roots = [...this.roots.filter((root) => !gone.includes(root)), ...paths(added)];
    this.load({});
  }

  open(uri: string): void {
    this.openFiles.add(uri);
    this.load({});
  }

  close(uri: string): void {
    this.openFiles.delete(uri);
    this.load({});
  }

  /** `pushed` serves editors that send their settings rather than answer for them. */
  reloadSettings(pushed?: unknown): void {
    this.pushedSettings = pushed ?? this.pushedSettings;
    this.load({ settings: true });
  }

  searchAgain(): void {
    for (const folder of this.folders.values()) this.search(folder);
  }

  /** A file was saved, made or deleted. */
  onFileEvent(uri: string): void {
    const file = pathOf(uri);
    if (file === undefined) return;
    for (const { path: folder, databases = [] } of this.folders.values()) {
      const isOutdated = folder !== undefined && isInside(file, folder) && outdates(file, folder, databases);
      if (isOutdated) this.searching.within(SEARCH_PAUSE_MILLISECONDS);
    }
    if (DDL_FILE.test(file)) for (const session of this.connections.all) session.noticeSave();
  }

  /** Takes in any change to a project file. */
  checkProjects(): void {
    this.load({});
  }

  private load(again: { settings?: boolean }): void {
    const loaded = this.loading.then(async () => {
      const subjects = this.subjects();
      const folders = new Map<string, Folder>();
      for (const { key, isRoot } of subjects.map((uri) => this.placeOf(uri))) {
        if (folders.has(key)) continue;
        const known = this.folders.get(key)?.isRoot === isRoot ? this.folders.get(key) : undefined;
        const editor = known && !again.settings ? known.editor : await this.editorSettings(key);
        const folder = known ?? { path: key || undefined, isRoot, editor };
        const needsSearch = !known || known.editor.findDatabases !== editor.findDatabases;
        folders.set(key, Object.assign(folder, { editor }));
        if (needsSearch) this.search(folder);
      }
      this.folders = folders;
      this.rebuild(subjects);
    });
    this.peer.detach(loaded);
    this.loading = loaded.catch(() => undefined);
  }

  /** The URIs that have a scope. A folder's is that of its project file. */
  private subjects(): string[] {
    const folders = this.roots.map((root) => URI.file(path.join(root, PROJECT_FILE)).toString());
    return [...(folders.length > 0 ? folders : ['untitled:']), ...this.openFiles];
  }

  private placeOf(uri: string): { key: string; start: string; isRoot: boolean } {
    const file = pathOf(uri);
    if (file === undefined) {
      const key = this.roots[0] ?? NO_FOLDER;
      return { key, start: key, isRoot: key !== NO_FOLDER };
    }
    const [root] = this.roots.filter((folder) => isInside(file, folder)).sort((a, b) => b.length - a.length);
    const start = path.dirname(file);
    return { key: root ?? start, start, isRoot: root !== undefined };
  }

  private async editorSettings(folder: string): Promise<EditorConfiguration> {
    const { capabilities, connection } = this.peer;
    const scopeUri = folder === NO_FOLDER ? undefined : URI.file(folder).toString();
    const answer: unknown =
      capabilities.workspace?.configuration &&
      (await connection.workspace
        .getConfiguration({ scopeUri, section: SETTINGS_SECTION })
        .catch(() => null));
    return readEditorSettings(answer || this.pushedSettings);
  }

  private search(folder: Folder): void {
    const isAllowed = this.peer.isTrusted && folder.editor.findDatabases;
    if (folder.path === undefined || !isAllowed) return void (folder.databases = []);
    const search = discover(folder.path, folder.isRoot ? SEARCH_DEPTH : 0)
      .catch((error: unknown) => {
        this.peer.log(`Could not search ${folder.path} for databases: ${messageOf(error)}`);
        return [];
      })
      .then((databases) => {
        folder.databases = databases;
        this.searches.delete(search);
        this.load({});
      });
    this.searches.add(search);
  }

  private rebuild(subjects: readonly string[]): void {
    const byPlace = new Map<string, Scope>();
    const scopes = new Map<string, Scope>();
    for (const uri of subjects) {
      const { key, start, isRoot } = this.placeOf(uri);
      const folder = this.folders.get(key);
      if (!folder) continue;
      const projectFile = key === NO_FOLDER ? undefined : findProjectFile(start, isRoot ? key : undefined);
      const place = JSON.stringify([key, projectFile]);
      scopes.set(
        uri,
        obtain(byPlace, place, () => this.scopeFrom(folder, projectFile)),
      );
    }
    const distinct = [...byPlace.values()];
    this.scopes = scopes;
    this.projectFiles.keepOnly(distinct.map((scope) => scope.projectFile));
    this.tellMistakes(distinct.flatMap((scope) => scope.editor.mistakes));

    const summary = JSON.stringify([
      distinct,
      [...scopes].map(([uri, scope]) => [uri, distinct.indexOf(scope)]),
    ]);
    if (summary === this.summary) return;
    this.summary = summary;
    this.connections.replace(distinct.flatMap((scope) => scope.definitions));
    this.onChange();
  }

  private scopeFrom(folder: Folder, projectFile: string | undefined): Scope {
    const { editor } = folder;
    const { project, mistake } = projectFile ? this.projectFiles.read(projectFile) : {};
    const base = folder.path ?? os.homedir();
    const definitions = [
      ...[...(project?.connections ?? [])].map(([name, entry]) =>
        define(name, entry, { definedIn: 'project', folder: project?.folder ?? base, projectFile }),
      ),
      ...[...editor.connections]
        .filter(([name]) => !project?.connections.has(name))
        .map(([name, entry]) => define(name, entry, { definedIn: 'settings', folder: base })),
    ];
    for (const { name, entry, namedIn, problem } of folder.databases ?? []) {
      const found = define(name, entry, { definedIn: 'found', folder: base, namedIn, problem });
      if (!definitions.some(({ address }) => address === found.address)) definitions.push(found);
    }
    const settings = mergeSettings(editor.overrides, project?.settings);
    return {
      ...{ editor, settings, projectFile, mistake },
      settingsKey: createHash('sha256').update(JSON.stringify(settings)).digest('base64'),
      definitions: mistake ? [] : definitions,
      defaultConnection: editor.defaultConnection || project?.defaultConnection,
      isSearching: folder.databases === undefined,
    };
  }

  private tellMistakes(mistakes: readonly string[]): void {
    for (const message of new Set(mistakes)) {
      if (this.toldMistakes.has(message)) continue;
      this.peer.log(message);
      this.peer.tell(MessageType.Warning, message);
    }
    this.toldMistakes = new Set(mistakes);
  }
}

function pathOf(uri: string): string | undefined {
  const parsed = URI.parse(uri);
  return parsed.scheme === 'file' ? path.resolve(parsed.fsPath) : undefined;
}
