import { DEFAULT_SETTINGS, type Settings } from '../core/settings';

/** What one source (the project file, the editor's settings, flags) says; the rest is inherited. */
export interface SettingsOverrides extends Partial<Omit<Settings, 'sampling' | 'limits'>> {
  sampling?: Partial<Settings['sampling']>;
  limits?: Partial<Settings['limits']>;
}

/** Lays each source over the defaults in turn. Lists add up; anything else is replaced. */
export function mergeSettings(...sources: (SettingsOverrides | undefined)[]): Settings {
  return sources.reduce<Settings>(
    (settings, source = {}) => ({
      strategy: source.strategy ?? settings.strategy,
      verify: source.verify ?? settings.verify,
      nulls: source.nulls ?? settings.nulls,
      approximateThreshold: source.approximateThreshold ?? settings.approximateThreshold,
      sourceFiles: source.sourceFiles ?? settings.sourceFiles,
      sampling: { ...settings.sampling, ...source.sampling },
      limits: { ...settings.limits, ...source.limits },
      rules: { ...settings.rules, ...source.rules },
      knownDependencies: [...settings.knownDependencies, ...(source.knownDependencies ?? [])],
      ignore: [...settings.ignore, ...(source.ignore ?? [])],
    }),
    DEFAULT_SETTINGS,
  );
}
