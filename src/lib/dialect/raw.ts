import { HiveError } from '../errors.js'
import type { CreateDialect } from './dialect.js'

/** Bytes pass untouched. */
export const create: CreateDialect = () => ({
  separator: '.',
  wrap: (message) => message,
  unwrap: (message) => message,
  sealer: () => Promise.reject(new HiveError('unsupported', 'the raw dialect has no sealer')),
})
