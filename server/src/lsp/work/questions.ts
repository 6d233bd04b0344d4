import { LruCache } from '../../core/lru-cache';
import { DEFAULT_SETTINGS, type Settings } from '../../core/settings';
import type { Method, ProfileTarget, Requests } from '../../service/requests';
import type { Session } from '../connections/session';
import type { Workspace } from '../connections/workspace';
import { Measurement, type Question } from './measurement';

/** Shares and caches the answers that belong to no statement. */
export class Questions {
  private readonly summaries = new LruCache<string, unknown>(300);
  /** One of these can hold a million dependencies. */
  private readonly fullLists = new LruCache<string, unknown>(2);

  constructor(private readonly workspace: Workspace) {}

  settingsOf(session: Session): Settings {
    return this.workspace.scopeOfSession(session)?.settings ?? DEFAULT_SETTINGS;
  }

  review(session: Session, params: Requests['review']['params'], settings: Settings): Measurement<'review'> {
    return cached(this.summaries, { session, method: 'review', params, settings });
  }

  about<M extends 'describeTable' | 'describeColumn'>(
    session: Session,
    method: M,
    params: Requests[M]['params'],
    settings: Settings,
  ): Measurement<M> {
    return cached(this.summaries, { session, method, params, settings });
  }

  profile(session: Session, target: ProfileTarget, all: boolean, settings: Settings): Measurement<'profile'> {
    const question = { session, method: 'profile', params: { target, all }, settings } as const;
    return cached(all ? this.fullLists : this.summaries, question);
  }
}

function cached<M extends Method>(cache: LruCache<string, unknown>, question: Question<M>): Measurement<M> {
  const key = JSON.stringify({ ...question, session: question.session.serial });
  return cache.obtain(key, () => new Measurement(question)) as Measurement<M>;
}
