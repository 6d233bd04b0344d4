import type { Finding } from './findings';
import type { Highlight } from './profile';

/** Whether one of the findings says what the highlight does. `names` gives each position as `Table.column`. */
export function isReported(
  { kind, lhs, rhs }: Highlight,
  names: readonly string[],
  findings: readonly Finding[],
): boolean {
  const areAmong = (positions: readonly number[], among: readonly string[] = []): boolean =>
    positions.length > 0 && positions.every((position) => among.includes(names[position]));
  if (kind === 'copy' || kind === 'drift')
    return areAmong(
      rhs,
      findings.flatMap(({ copies = [] }) => copies.map(({ copy }) => copy)),
    );
  return findings.some((finding) => areAmong(lhs, finding.lhs) && areAmong(rhs, finding.rhs));
}
