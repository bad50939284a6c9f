import type { CreateDialect } from './dialect.js'

/** Bytes pass untouched. */
export const create: CreateDialect = () => ({
  separator: '.',
  wrap: (message) => message,
  unwrap: (message) => message,
  sealer: async (secrets) => (await import('../crypto/jwe.js')).jweSealer(secrets),
})
