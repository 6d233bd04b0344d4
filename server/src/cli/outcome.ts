import type { Severity } from '../core/rule-codes';

/** What a command that ran to its end found, from which its exit code follows. */
export interface Outcome {
  findings: { severity: Severity }[];
  /** How many joins, checks or tables were skipped or are partial. */
  incomplete: number;
  /** Why it could not do its job after all. */
  failure?: string;
}
