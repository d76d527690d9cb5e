import { DrawbridgeError, type ErrorCode, type Report } from '../gpu/errors.ts';

const MAX_REMEMBERED = 4096;

/** Reports what a frame finds wrong, once and not in every frame. */
export class Problems {
  private readonly report: Report;
  private readonly general = new Set<string>();
  private readonly ofEntities = new Map<number, Set<string>>();

  constructor(report: Report) {
    this.report = report;
  }

  /** For a cause that many entities may share, such as a destroyed mesh. */
  once(key: string, code: ErrorCode, message: string): void {
    if (this.general.has(key)) return;
    if (this.general.size === MAX_REMEMBERED) this.general.clear();
    this.general.add(key);
    this.report(new DrawbridgeError(code, message));
  }

  entity(eid: number, topic: string, message: string, code: ErrorCode = 'invalid-entity'): void {
    const topics = this.ofEntities.get(eid) ?? new Set();
    if (topics.has(topic)) return;
    this.ofEntities.set(eid, topics.add(topic));
    this.report(new DrawbridgeError(code, `Entity ${eid} ${message}`));
  }

  forget(eid: number): void {
    if (this.ofEntities.size > 0) this.ofEntities.delete(eid);
  }
}
