import { count } from '../../core/words';
import type { Session } from '../connections/session';
import type { Peer } from '../peer';
import { Delayed, inSlices } from '../work/timing';
import { isOnRequest } from './layout';
import { MOST_STATEMENTS } from './read-queries';
import type { SqlFile } from './sql-file';

/** Statements past these are checked and profiled when a hover asks. */
export const MOST_UNASKED = 2000;
const REPLAN_MILLISECONDS = 500;

/** Queues the checks and profiles that a file lacks. */
export class BackgroundWork {
  readonly planning = new Delayed(() => this.peer.detach(this.plan()));
  private round = 0;
  private hasToldLimit = false;

  constructor(
    private readonly file: SqlFile,
    private readonly peer: Peer,
    private readonly onPlanned: () => void,
  ) {}

  private async plan(): Promise<void> {
    const round = ++this.round;
    const layout = await this.file.current();
    if (layout.entries.length > MOST_UNASKED) this.tellLimit();
    this.onPlanned();

    const analyses = layout.entries.slice(0, MOST_UNASKED).flatMap((entry) => entry.analysis ?? []);
    const isWanted = (): boolean => round === this.round && layout.version === this.file.document.version;
    const followUp = (): void => this.planning.within(REPLAN_MILLISECONDS);
    const planFor = async (session: Session): Promise<void> => {
      if (session.pause > 0) return this.planning.within(session.pause);
      const own = analyses.filter(({ subject }) => subject.session === session);
      const schemas = new Set<string>();
      for await (const analysis of inSlices(own)) analysis.schemas.forEach((name) => schemas.add(name));
      await session.open([...schemas]);
      if (isOnRequest({ session })) return;
      for await (const analysis of inSlices(own)) {
        if (!isWanted()) return;
        if (analysis.holders.size > 0) analysis.catchUp(layout.scope.editor.diagnostics, followUp);
      }
      this.onPlanned();
    };
    await Promise.all(this.file.sessions.map(planFor));
  }

  private tellLimit(): void {
    if (this.hasToldLimit) return;
    this.hasToldLimit = true;
    const limits = `checks the first ${count(MOST_UNASKED)} queries unasked, and has hovers for ${count(MOST_STATEMENTS)}`;
    this.peer.log(`${this.file.uri}: the editor ${limits}; the command line reads them all`);
  }
}
