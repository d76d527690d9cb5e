// The Chrome DevTools Protocol over a pair of pipes: messages in JSON, each ended by a zero byte.
import { EventEmitter } from 'node:events';
import type { Readable, Writable } from 'node:stream';

/** A value in the page. An object comes only as its description, and perhaps its first fields. */
export interface RemoteObject {
  value?: unknown;
  description?: string;
  preview?: { subtype?: string; properties: { name: string; value?: string }[] };
}

/** The events that are listened to, with the fields that are read. */
interface Events {
  'Inspector.targetCrashed': unknown;
  'Log.entryAdded': { entry: { level: string; text: string; url?: string } };
  'Network.responseReceived': { type: string; frameId?: string; response: { status: number; statusText: string } };
  'Page.javascriptDialogOpening': { type: string };
  'Runtime.bindingCalled': { payload: string };
  'Runtime.consoleAPICalled': { type: string; args: RemoteObject[] };
  'Runtime.exceptionThrown': { exceptionDetails: { text: string; exception?: RemoteObject } };
  'Target.detachedFromTarget': { sessionId: string };
}

interface Incoming {
  id?: number;
  result?: unknown;
  error?: { message: string };
  method?: string;
  params?: unknown;
  sessionId?: string;
}

export interface Page {
  /** Of the page's top frame. */
  frameId: string;
  /** Resolves when the page or the whole browser has gone. */
  closed: Promise<void>;
  send<Result>(method: string, params?: object): Promise<Result>;
  on<Name extends keyof Events>(event: Name, listener: (params: Events[Name]) => void): void;
}

export class DevTools {
  /** Resolves when the browser has closed its end. */
  readonly closed: Promise<void>;
  readonly #output: Writable;
  /** A reply is emitted under its command's number, and an event under its name. */
  readonly #incoming = new EventEmitter<Record<string, [Incoming]>>();
  #lastId = 0;

  constructor(output: Writable, input: Readable) {
    this.#output = output;
    this.closed = new Promise((resolve) => input.once('close', () => resolve()));
    // A broken pipe closes too, which is how callers learn of it.
    for (const pipe of [output, input]) pipe.on('error', () => {});
    let unfinished = '';
    input.setEncoding('utf8').on('data', (chunk: string) => {
      const texts = chunk.split('\0');
      texts[0] = unfinished + texts[0];
      unfinished = texts.pop() ?? '';
      for (const text of texts) {
        const message: Incoming = JSON.parse(text);
        this.#incoming.emit(message.method ?? String(message.id), message);
      }
    });
  }

  /** Without a `sessionId`, the command is for the browser itself. */
  send<Result>(method: string, params: object = {}, sessionId?: string): Promise<Result> {
    const id = ++this.#lastId;
    this.#output.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    return new Promise((resolve, reject) => {
      this.#incoming.once(String(id), ({ result, error }) =>
        error ? reject(new Error(error.message)) : resolve(result as Result),
      );
      this.closed.then(() => reject(new Error('The browser closed.')));
    });
  }

  /** A blank page in a private window. */
  async newPage(): Promise<Page> {
    const context = await this.send<{ browserContextId: string }>('Target.createBrowserContext');
    const { targetId } = await this.send<{ targetId: string }>('Target.createTarget', {
      url: 'about:blank',
      browserContextId: context.browserContextId,
    });
    const { sessionId } = await this.send<{ sessionId: string }>('Target.attachToTarget', { targetId, flatten: true });
    const detached = new Promise<void>((resolve) =>
      this.#on('Target.detachedFromTarget', (target) => target.sessionId === sessionId && resolve()),
    );
    return {
      frameId: targetId,
      closed: Promise.race([detached, this.closed]),
      send: (method, params) => this.send(method, params, sessionId),
      on: (event, listener) => this.#on(event, listener, sessionId),
    };
  }

  #on<Name extends keyof Events>(event: Name, listener: (params: Events[Name]) => void, sessionId?: string): void {
    this.#incoming.on<string>(event, (message) => {
      if (message.sessionId === sessionId) listener(message.params as Events[Name]);
    });
  }
}
