// The SDK. Every export is a promise that later releases keep.
export { type ErrorCode, HiveError } from './errors.js'
