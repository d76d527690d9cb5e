import { DrawbridgeError, type ErrorCode, type Report, show } from '../gpu/errors.ts';

const MAX_REMEMBERED = 4096;

/** One problem, as its first entity has it, and all that have it in this frame. */
interface Group {
  error: DrawbridgeError;
  entities: Set<number>;
}

/** Reports what a frame finds wrong: once and not in every frame, and once for all entities that share a problem. */
export class Problems {
  private readonly report: Report;
  private readonly general = new Set<string>();
  private readonly ofEntities = new Map<number, Set<string>>();
  /** By message, without its numbers. */
  private readonly groups = new Map<string, Group>();
  /** The keys of `once` that this frame is the first to meet. */
  private readonly fresh = new Set<string>();
  private isCollecting = false;

  constructor(report: Report) {
    this.report = report;
  }

  /** Runs a frame's work, and adds the counts to its errors. The caller must hold those back until then. */
  collect(work: () => void): void {
    this.isCollecting = true;
    try {
      work();
    } finally {
      this.isCollecting = false;
      if (this.groups.size > 0) this.addCounts();
    }
  }

  /** For a cause that many entities may share, such as a destroyed mesh. Messages that start with one are counted. */
  once(key: string, code: ErrorCode, message: string): void {
    if (this.general.has(key) && !this.fresh.has(key)) return;
    if (this.general.size === MAX_REMEMBERED) this.general.clear();
    this.general.add(key);
    if (this.raise(code, message)) this.fresh.add(key);
  }

  entity(eid: number, topic: string, message: string, code: ErrorCode = 'invalid-entity'): void {
    const topics = this.ofEntities.get(eid) ?? new Set();
    if (topics.has(topic)) return;
    this.ofEntities.set(eid, topics.add(topic));
    this.raise(code, `Entity ${eid} ${message}`);
  }

  forget(eid: number): void {
    if (this.ofEntities.size > 0) this.ofEntities.delete(eid);
  }

  forgetAll(): void {
    this.general.clear();
    this.ofEntities.clear();
  }

  /** Returns whether the problem is one whose entities this frame counts. */
  private raise(code: ErrorCode, message: string): boolean {
    const subject = this.isCollecting && /^Entity (\d+)/.exec(message);
    if (!subject) {
      this.report(new DrawbridgeError(code, message));
      return false;
    }
    const key = message.replace(/-?(\d[\d.]*|Infinity)|NaN/g, '');
    let group = this.groups.get(key);
    if (!group) {
      group = { error: new DrawbridgeError(code, message), entities: new Set() };
      this.groups.set(key, group);
      this.report(group.error);
    }
    group.entities.add(Number(subject[1]));
    return true;
  }

  private addCounts(): void {
    for (const { error, entities } of this.groups.values()) {
      if (entities.size === 1) continue;
      const counted = `${error.message} ${entities.size} entities have this problem: ${show([...entities])}.`;
      // Consoles print the stack, which has its own copy of the message.
      error.stack = error.stack?.replace(error.message, () => counted);
      error.message = counted;
    }
    this.groups.clear();
    this.fresh.clear();
  }
}
