import { randomUUID } from 'node:crypto'
import { HiveError } from '../../errors.js'
import { TopicPattern } from '../../message/topic.js'
import type { CreateDialect } from '../dialect.js'
import { idOf, membersOf, refuseHeaders, refuseSecret, withEnvelopeId } from '../envelope.js'
import { dataOf, fieldsOf, splitTopic, toEntry } from '../fields.js'

const FORM = 'API.EVENT'
const SUFFIX = ':stream'
/** Starts the name of each argument's field. lightbus's protocol page gives it to the metadata instead. */
const ARGUMENT = ':'

/** A topic is API.EVENT or API.PROCEDURE, and the data is its keyword arguments. */
export const create: CreateDialect = ({ streamPerEvent, meta: defaults }) => {
  const streamOf = (api: string, event: string): string => `${api}.${streamPerEvent ? event : '*'}${SUFFIX}`

  return {
    separator: '.',
    persistent: { publish: true, listen: true, work: true },
    takesMeta: (name) => name === 'version' || name === 'id',
    routing: {
      toWire(pattern) {
        const last = pattern.tokens.at(-1)
        if (last === '>' || (last === '*' && streamPerEvent)) return pattern
        return new TopicPattern(streamOf(...splitTopic(pattern.text, FORM)))
      },
      fromWire: (stream) => (stream.endsWith(SUFFIX) ? stream.slice(0, -SUFFIX.length) : stream),
      topicOf(message) {
        const fields = fieldsOf(message)
        // lightbus makes a stream by adding an entry with one empty field.
        if (!message.topic.endsWith(SUFFIX) || (fields?.size === 1 && fields.has(''))) return null
        const [api, event] = [fields?.get('api_name'), fields?.get('event_name')]
        return api && event ? `${api}.${event}` : undefined
      },
    },

    wrap({ topic, payload, headers, meta }) {
      refuseHeaders('lightbus', headers)
      const [api, event] = splitTopic(topic, FORM)
      const id = idOf(headers) || meta?.id?.toString() || undefined
      const version = checkedVersion(meta?.version ?? defaults?.version ?? 1)
      const metadata = { id: id ?? randomUUID(), api_name: api, event_name: event, version }
      const members = membersOf(payload, 'the arguments of a lightbus event')
      const fields = Array.from(members, ([name, value]): [string, string] => [ARGUMENT + name, value])
      return toEntry(streamOf(api, event), [...Object.entries(metadata), ...fields], id)
    },

    unwrap(message) {
      const fields = fieldsOf(message) ?? new Map<string, string>()
      const required = (name: string): string => fields.get(name) || lacks(name)
      const [id, api, event] = [required('id'), required('api_name'), required('event_name')]
      const own = [...fields].filter(([name]) => name.startsWith(ARGUMENT))
      return {
        topic: `${api}.${event}`,
        payload: dataOf(own.map(([name, value]) => [name.slice(ARGUMENT.length), value])),
        headers: withEnvelopeId(message.headers, id),
        meta: { id, api_name: api, event_name: event, version: Number(checkedVersion(required('version'))) },
      }
    },

    calls: async (transport) => (await import('./calls.js')).openCalls(transport),
    readSchemas: async (transport) => (await import('./schemas.js')).readSchemas(transport),
    sealer: () => refuseSecret('lightbus'),
  }
}

function checkedVersion(version: unknown): string {
  if (/^\d{1,15}$/.test(String(version))) return String(version)
  throw new HiveError('invalid_message', "a lightbus event's version must be a whole number", {
    hint: 'Give one such as 1.',
  })
}

function lacks(field: string): never {
  throw new HiveError('invalid_message', `it has no field "${field}", so it is not a lightbus event`, {
    hint: "Check the dialect, and that the sender uses lightbus's default serializer.",
  })
}
