import { createRequire } from 'node:module';

export const VERSION = (createRequire(import.meta.url)('mcur/package.json') as { version: string }).version;
