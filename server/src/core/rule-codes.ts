/** Most severe first. */
export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const DEFAULT_SEVERITY = {
  'fan-out': 'warning',
  'ambiguous-group-by': 'warning',
  'collapsed-sum': 'warning',
  'merged-groups': 'warning',
  'repeated-rows': 'information',
  'single-row-groups': 'warning',
  'padded-count': 'warning',
  'ambiguous-subquery': 'warning',
  'ambiguous-update': 'warning',
  'null-in-not-in': 'warning',
  'captured-column': 'warning',
  'impossible-filter': 'warning',
  'near-miss': 'warning',
  'text-as-number': 'warning',
  'unknown-name': 'warning',
  'empty-join': 'warning',
  'wrong-key': 'warning',
  'cartesian-product': 'warning',
  'outer-join-undone': 'warning',
  'key-mismatch': 'warning',
  'broken-expectation': 'error',
  'dropped-rows': 'information',
  'hidden-violation': 'information',
  'copied-column': 'information',
  'drifted-copy': 'information',
  'transitive-dependency': 'information',
  'partial-dependency': 'information',
  'derived-column': 'information',
  'stored-aggregate': 'information',
  'broken-foreign-key': 'information',
  'missing-foreign-key': 'hint',
  'redundant-clause': 'hint',
} as const satisfies Record<string, Severity>;

export type RuleCode = keyof typeof DEFAULT_SEVERITY;

export const RULE_CODES = Object.keys(DEFAULT_SEVERITY) as RuleCode[];

/** These speak of the schema rather than of one query. */
export const SCHEMA_CODES: readonly RuleCode[] = RULE_CODES.slice(
  RULE_CODES.indexOf('hidden-violation'),
  RULE_CODES.indexOf('missing-foreign-key') + 1,
);

/** The rule's section of docs/rules.md. All but `example` is Markdown. */
export interface Manual {
  /** One sentence that says when it fires. */
  summary: string;
  /** Why that matters, and how it is judged. */
  details: string;
  /** SQL on which it fires. */
  example: string;
  /** The cases in which it stays silent, one sentence each. */
  silent: string[];
  /** What its quick fix does, if it has one. */
  fix?: string;
}
