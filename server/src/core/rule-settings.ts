import type { Finding } from './findings';
import type { RuleCode } from './rule-codes';
import type { Settings } from './settings';

/** Gives findings their configured severity, and drops those that are switched off or dismissed. */
export function applySettings<F extends Finding>(findings: readonly F[], settings: Settings): F[] {
  return findings.flatMap((finding) => {
    const severity = settings.rules[finding.code] ?? finding.severity;
    return severity === 'off' || isDismissed(settings, finding.code, finding.subject)
      ? []
      : [{ ...finding, severity }];
  });
}

/** Whether no finding of the rule would be shown, so that its work can be spared. */
export function isSwitchedOff(code: RuleCode, settings: Settings): boolean {
  return settings.rules[code] === 'off' || isDismissed(settings, code, undefined);
}

export function isDismissed(settings: Settings, code: RuleCode, subject: string | undefined): boolean {
  return settings.ignore.some(
    (dismissal) =>
      dismissal.code === code && (dismissal.subject === undefined || dismissal.subject === subject),
  );
}
