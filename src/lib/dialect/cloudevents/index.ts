import type { WireMessage } from '../../message/message.js'
import type { CreateDialect, Dialect } from '../dialect.js'
import { idOf } from '../envelope.js'
import type { DialectOptions } from '../options.js'
import { invalidEvent, isAttributeName } from './attributes.js'
import { fromBinary, isAttribute, toBinary } from './binary.js'
import { type CloudEvent, fromEvent, toEvent } from './event.js'
import { WORK } from './protoflow.js'
import { fromStructured, toStructured } from './structured.js'

export const createStructured: CreateDialect = (options) => cloudEvents(toStructured, options)
export const createBinary: CreateDialect = (options) => cloudEvents(toBinary, options)

/** CloudEvents 1.0. It sends in one mode and, as the binding asks of a receiver, reads both. */
function cloudEvents(
  encode: (topic: string, event: CloudEvent) => WireMessage,
  { meta: defaults }: DialectOptions,
): Dialect {
  return {
    separator: '.',
    carriesContext: true,
    takesMeta: isAttributeName,
    work: WORK,

    wrap(message) {
      const header = Object.keys(message.headers ?? {}).find(isAttribute)
      if (header) throw invalidEvent(`${header} is given as a header, and attributes come from meta`)
      const event = toEvent(message, defaults)
      const isIdGiven = (idOf(message.headers) ?? message.meta?.id) !== undefined
      return { ...encode(message.topic, event), id: isIdGiven ? String(event.attributes.id) : undefined }
    },

    unwrap: (message) => fromEvent(message.topic, fromBinary(message) ?? fromStructured(message)),

    sealer: async (secrets) => (await import('../../crypto/jwe.js')).jweSealer(secrets),
  }
}
