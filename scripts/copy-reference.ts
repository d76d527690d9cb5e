// The last step of `npm run build`.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { buildReference } from './reference.ts';

cpSync(await buildReference(), join(import.meta.dirname, '../dist/site/reference'), { recursive: true });
