import { HiveError } from '../errors.js'
import { TopicPattern } from '../message/topic.js'
import type { CreateDialect } from './dialect.js'
import { idOf, membersOf, refuseHeaders, refuseSecret } from './envelope.js'
import { dataOf, fieldsOf, splitTopic, toEntry } from './fields.js'

const ACTION = 'action'
const FORM = 'STREAM.ACTION'

/** A topic is STREAM.ACTION. An entry has the action in one field, and each key of the data in another. */
export const create: CreateDialect = () => ({
  separator: '.',
  persistent: { publish: true, listen: true, work: true },
  eventsOnly: true,
  routing: {
    toWire: (pattern) =>
      pattern.text === '>' ? pattern : new TopicPattern(splitTopic(pattern.text, FORM)[0]),
    fromWire: (stream) => (stream.endsWith('>') ? stream : `${stream}.*`),
    topicOf(message) {
      const action = fieldsOf(message)?.get(ACTION)
      return action && `${message.topic}.${action}`
    },
  },

  wrap({ topic, payload, headers }) {
    refuseHeaders('redisevents', headers)
    const [stream, action] = splitTopic(topic, FORM)
    const members = membersOf(payload, 'the data of a redisevents event')
    if (members.has(ACTION)) {
      throw new HiveError(
        'invalid_message',
        `the payload has a key "${ACTION}", where redisevents puts its own`,
        {
          hint: "Rename or remove that key. The action is the topic's last token.",
        },
      )
    }
    return toEntry(stream, [[ACTION, action], ...members], idOf(headers))
  },

  unwrap(message) {
    const { topic: stream, headers } = message
    const fields = fieldsOf(message)
    const action = fields?.get(ACTION)
    if (!fields || !action) {
      throw new HiveError(
        'invalid_message',
        `it has no field "${ACTION}", so it is not a redisevents event`,
        {
          hint: 'Check the dialect against the program that wrote it.',
        },
      )
    }
    const payload = dataOf([...fields].filter(([name]) => name !== ACTION))
    return { topic: `${stream}.${action}`, payload, headers, meta: { stream, action } }
  },

  sealer: () => refuseSecret('redisevents'),
})
