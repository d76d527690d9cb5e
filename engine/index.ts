export { DrawbridgeError, type ErrorCode } from './gpu/errors.ts';
