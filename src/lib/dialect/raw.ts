import type { CreateDialect } from './dialect.js'

/** Bytes pass untouched. */
export const create: CreateDialect = () => ({
  separator: '.',
  wrap: (message) => message,
  unwrap: (message) => message,
  recogniser: async () => (await import('./recognise.js')).recognise,
  sealer: async (secrets) => (await import('../crypto/jwe.js')).jweSealer(secrets),
})
