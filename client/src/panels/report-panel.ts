import { ViewColumn } from 'vscode';
import { messageOf, Refusal } from '../../../server/src/core/errors';
import type { Evidence, ReportSubject, ReportWithOrigins } from '../../../server/src/lsp/protocol';
import { findingsOf } from '../../../server/src/report/model';
import type { HostMessage, PageMessage, RowsQuestion } from '../../../server/src/report/model';
import type { Session } from '../session';
import { openSql, reveal } from '../sql-files';
import { exportReport, reportPage } from './export';
import { Panel } from './panel';

interface Shown {
  subject: ReportSubject;
  report: ReportWithOrigins;
}

/** Shows profiles and reviews, and does what their page asks for. */
export class ReportPanel {
  private readonly panel: Panel<PageMessage>;
  private shown?: Shown;

  constructor(private readonly session: Session) {
    this.panel = new Panel(session.context, {
      viewType: 'jediSql.report',
      // A diagram needs the whole width.
      place: { viewColumn: ViewColumn.Active, preserveFocus: false },
      onMessage: (message) => this.shown && this.answer(message, this.shown),
    });
  }

  get report(): ReportWithOrigins | undefined {
    return this.panel.isOpen ? this.shown?.report : undefined;
  }

  async show(progressTitle: string, subject: ReportSubject): Promise<void> {
    const report = await this.session.server.work(progressTitle, 'jediSql/report', { subject });
    if (report.profiles.length === 0 && !report.review)
      throw new Refusal('This file has no join to profile.');
    const page = await reportPage(this.session.context, report);
    this.shown = { subject, report };
    this.panel.show(report.title, page);
  }

  private async answer(message: PageMessage, shown: Shown): Promise<void> {
    const { report } = shown;
    switch (message.type) {
      case 'rows':
        return this.panel.post(await this.rows(message.id, message.question, shown));
      case 'reveal': {
        const location = report.origins[message.profile]?.location;
        return location && reveal(location);
      }
      case 'openMigration': {
        const migration = report.review?.tables[message.table]?.migration;
        return migration && openSql(migration.sql);
      }
      case 'openTaskMigration': {
        const migration = report.review?.tasks?.[message.task]?.migration;
        return migration && openSql(migration.sql);
      }
      case 'export':
        return exportReport(this.session.context, report);
    }
  }

  private async rows(id: number, question: RowsQuestion, shown: Shown): Promise<HostMessage> {
    try {
      const evidence = evidenceOf(question, shown);
      return {
        type: 'rows',
        id,
        answer: await this.session.server.work('Fetching rows', 'jediSql/rows', { evidence }),
      };
    } catch (error) {
      return { type: 'rows', id, error: messageOf(error) };
    }
  }
}

function evidenceOf(question: RowsQuestion, { subject, report }: Shown): Evidence {
  if (question.kind === 'dependency') {
    return { target: report.origins[question.profile].target, lhs: question.lhs, rhs: question.rhs };
  }
  const finding = findingsOf(report)[question.finding];
  const profile = report.profiles.findIndex((entry) => entry.findings?.includes(finding));
  if (!finding.evidenceSql) throw new Refusal('This finding has no rows to show.');
  const connection = subject.kind === 'review' ? subject.connection : report.origins[profile].connection;
  return { connection, sql: finding.evidenceSql, title: finding.message };
}
