import type { Connection } from '../../bus/connection.js'
import { sendReply } from '../../bus/reply.js'
import { whyNotStored } from '../../bus/storable.js'
import { HiveError, hasCode } from '../../errors.js'
import type { TopicPattern } from '../../message/topic.js'
import { DEFAULTS, type WorkOptions } from '../options.js'
import { LiveDeliveries } from './live.js'
import type { Deliveries, Source } from './source.js'

const STORED_ONLY = [
  ['drain', '--drain'],
  ['from', '--from'],
  ['dedupeWindow', '--dedupe'],
  ['deadLetterRetention', '--dlq-retention'],
] as const

/** Joins the stored group. Where nothing is stored it subscribes, and warns of what that lacks. */
export async function openSource(connection: Connection, options: WorkOptions): Promise<Source> {
  const { path } = connection
  const [pattern, name] = [path.pattern(options.topic), path.group(options.group)]
  const group = await join(connection, pattern, name, options)
  return {
    deliveries: group ?? (await subscribe(connection, pattern, name, options)),
    isStored: group !== undefined,
    open: (message) => path.inbound(message),
    topicOf: (message) => path.userTopic(message.topic),
    reply: (request, answer) => sendReply(connection, request, answer),
    warn: (message) => connection.notify({ type: 'warning', message }),
  }
}

/** Resolves to nothing when live messages are asked for, or are all there is and will do. */
async function join(
  connection: Connection,
  pattern: TopicPattern,
  name: string,
  options: WorkOptions,
): Promise<Deliveries | undefined> {
  const { persistent, from, broadcast, deadLetterRetention, dedupeWindow } = options
  const { ackWait = DEFAULTS.ackWait, maxUnacked = DEFAULTS.maxUnacked } = options
  const storedOnly = STORED_ONLY.find(([key]) => options[key])?.[1]
  if (persistent === false) {
    if (!storedOnly) return undefined
    throw new HiveError('usage', `${storedOnly} needs stored messages`, { hint: 'Leave it or --live out.' })
  }
  try {
    const store = await connection.store()
    return await store.join(pattern, {
      name,
      from,
      broadcast,
      ackWait,
      maxUnacked,
      deadLetterRetention,
      dedupeWindow,
      parts: options.parts?.map((part) => connection.path.pattern(part)),
    })
  } catch (error) {
    const needsStore = persistent || storedOnly || connection.connector.jsDomain
    if (needsStore || !hasCode(error, 'unsupported')) throw error
    // A broker that stores the topic, and only cannot serve this group, is no reason to give up the guarantees.
    if (!hasCode(await whyNotStored(connection, pattern), 'unsupported')) throw error
    connection.notify({ type: 'warning', message: error.message })
    return undefined
  }
}

async function subscribe(
  connection: Connection,
  pattern: TopicPattern,
  group: string,
  options: WorkOptions,
): Promise<Deliveries> {
  const { label, capabilities } = connection.transport
  const isShared = !options.broadcast && capabilities.groups
  const { maxUnacked = DEFAULTS.maxUnacked } = options
  const deliveries = await LiveDeliveries.open(connection, pattern, isShared ? group : undefined, maxUnacked)
  const lacks = [
    'These messages are live, so there are no delivery guarantees.',
    'Those sent while no worker runs, and those that a worker holds when it ends, are lost. No dead letters are kept.',
    ...(isShared || options.broadcast
      ? []
      : [`${label} has no live groups, so every worker gets every message.`]),
  ]
  connection.notify({ type: 'warning', message: lacks.join(' ') })
  return deliveries
}
