import type { ConnectionEntry } from '../../config/entries';
import type { SettingsOverrides } from '../../config/settings';
import { validateConnection, validateSettings } from '../../config/validate';
import { fieldsOf } from '../../core/collections';
import { messageOf } from '../../core/errors';
import { DEFAULT_SETTINGS } from '../../core/settings';
import { SETTINGS_SECTION, type EditorSettings } from '../protocol';

export interface EditorConfiguration extends EditorSettings {
  connections: Map<string, ConnectionEntry>;
  overrides: SettingsOverrides;
  /** Each costs only the setting or the connection that it is in. */
  mistakes: string[];
}

/** Reads the editor's `jediSql` section, which may hold anything. */
export function readEditorSettings(section: unknown): EditorConfiguration {
  const given = fieldsOf(section);
  const configuration: EditorConfiguration = {
    defaultConnection: typeof given.defaultConnection === 'string' ? given.defaultConnection : '',
    findDatabases: given.findDatabases !== false,
    inlayHints: given.inlayHints !== false,
    diagnostics: given.diagnostics !== false,
    completeNames: given.completeNames !== false,
    connections: new Map(),
    overrides: {},
    mistakes: [],
  };
  const attempt = (read: () => unknown): void => {
    try {
      read();
    } catch (error) {
      configuration.mistakes.push(`The setting ${SETTINGS_SECTION}.${messageOf(error)}`);
    }
  };
  for (const [name, entry] of Object.entries(fieldsOf(given.connections))) {
    attempt(() => configuration.connections.set(name, validateConnection(name, entry)));
  }
  for (const key of Object.keys(DEFAULT_SETTINGS)) {
    if (given[key] === undefined || given[key] === null) continue;
    attempt(() => Object.assign(configuration.overrides, validateSettings({ [key]: given[key] })));
  }
  return configuration;
}
