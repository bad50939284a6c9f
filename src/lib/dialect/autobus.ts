import { HiveError } from '../errors.js'
import { jsonObject } from '../message/json-text.js'
import { TopicPattern } from '../message/topic.js'
import type { CreateDialect } from './dialect.js'
import { idOf, membersOf, refuseHeaders, stringIn } from './envelope.js'

const EVENT = 'an autobus event'

/** A topic is a class's name. The wire has the class's fields as a JSON object, and its name under `type`. */
export const create: CreateDialect = ({ namespace = '' }) => {
  if (/[\s\p{Cc}]/u.test(namespace)) {
    throw new HiveError('usage', 'the namespace holds a space or a control character', { hint: 'Remove it.' })
  }
  // The namespace may be empty and a token may not, so it stands between the channel's two tokens.
  const between = `:${namespace}:`
  const prefix = `autobus${between}`
  const classOf = (channel: string): string =>
    channel.startsWith(prefix) ? channel.slice(prefix.length) : channel

  return {
    separator: '.',
    persistent: { publish: false, listen: false, work: false },
    eventsOnly: true,
    routing: {
      toWire: ({ isLiteral, text }) => new TopicPattern(prefix + (isLiteral ? text : '>'), between),
      fromWire: classOf,
      // With a colon left, it is a channel of a longer namespace.
      topicOf: ({ topic }) => (classOf(topic).includes(':') ? null : classOf(topic)),
    },

    wrap({ topic, payload, headers }) {
      refuseHeaders('autobus', headers)
      if (topic.includes(':'))
        throw invalid(`${topic} is not a class's name`, 'Set its namespace with --namespace.')
      const members = membersOf(payload, EVENT)
      if (members.has('type') && stringIn(members, 'type') !== topic) {
        throw invalid(
          'the payload has a key "type", where autobus puts the class',
          'Rename or remove that key.',
        )
      }
      members.set('type', JSON.stringify(topic))
      return { topic: prefix + topic, payload: Buffer.from(jsonObject(members)), id: idOf(headers) }
    },

    /** A Fernet token is not bound to its channel, so only `type` shows that one was moved. */
    unwrap({ topic: channel, payload, headers }) {
      const [topic, members] = [classOf(channel), membersOf(payload, EVENT)]
      if (stringIn(members, 'type') !== topic) {
        throw invalid(`its "type" is not ${topic}`, 'Check the namespace, and the program that sent it.')
      }
      members.delete('type')
      return { topic, payload: Buffer.from(jsonObject(members)), headers, meta: { type: topic, namespace } }
    },

    sealer: async (secrets) => (await import('../crypto/fernet.js')).fernetSealer(secrets),
  }
}

function invalid(message: string, hint: string): HiveError {
  return new HiveError('invalid_message', message, { hint })
}
