import type { Page, RemoteObject } from './devtools.ts';
import { warn } from './terminal.ts';

const MAX_PAGE_ERRORS = 5;

function textOf({ value, description, preview }: RemoteObject): string {
  if (preview?.subtype === 'array') return `[${preview.properties.map((item) => item.value).join(', ')}]`;
  if (preview && description === 'Object')
    return `{${preview.properties.map((field) => `${field.name}: ${field.value}`).join(', ')}}`;
  return description ?? String(value);
}

/** An error is described as "TypeError: its message", and then its stack. */
const thrownMessage = (thrown: RemoteObject) =>
  textOf(thrown)
    .split('\n    at ')[0]
    .replace(/^\w+: /, '');

/** Prints the first few errors that the page throws or logs, and the downloads that fail. */
export function showPageErrors(page: Page): void {
  const seen = new Set<string>();
  const show = (text: string) => {
    if (seen.has(text) || seen.size === MAX_PAGE_ERRORS) return;
    seen.add(text);
    warn(`Error in the page: ${text.slice(0, 500)}`);
  };
  page.on('Runtime.exceptionThrown', ({ exceptionDetails: { exception, text } }) =>
    show(exception ? thrownMessage(exception) : text),
  );
  page.on('Runtime.consoleAPICalled', ({ type, args }) => type === 'error' && show(args.map(textOf).join(' ')));
  // What the browser itself logs, and workers.
  page.on('Log.entryAdded', ({ entry: { level, text, url = '' } }) => {
    if (level !== 'error' || url.endsWith('/favicon.ico')) return;
    show(text.startsWith('Failed to load') ? `${text} ${url}` : text);
  });
}
