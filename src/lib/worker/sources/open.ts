import { takeCalls } from '../../bus/calls.js'
import type { Connection } from '../../bus/connection.js'
import { Feed } from '../../bus/feed.js'
import { storedMode } from '../../bus/mode.js'
import { whyNotStored } from '../../bus/not-stored.js'
import { sendReply } from '../../bus/reply.js'
import { HiveError, hasCode } from '../../errors.js'
import type { TopicPattern } from '../../message/topic.js'
import { DEFAULTS, type WorkOptions } from '../options.js'
import { LiveDeliveries } from './live.js'
import { sifted } from './sifted.js'
import type { Deliveries, Source } from './source.js'

const STORED_ONLY = [
  ['drain', '--drain'],
  ['from', '--from'],
  ['dedupeWindow', '--dedupe'],
  ['deadLetterRetention', '--dlq-retention'],
] as const

/** Joins the stored group. Where nothing is stored it subscribes, and warns of what that lacks. */
export async function openSource(connection: Connection, options: WorkOptions): Promise<Source> {
  const { topic, only = [topic] } = options
  const [pattern, name] = [connection.path.pattern(topic), connection.path.group(options.group)]
  const group = await join(connection, pattern, name, options)
  // In a dialect with its own calls, those are the live messages.
  const calls = group ? undefined : await connection.path.dialect.calls?.(connection.transport)
  const path = calls ? connection.path.bare() : connection.path
  const deliveries = calls
    ? new LiveDeliveries(
        connection,
        takeCalls(connection, calls, topic),
        options.maxUnacked ?? DEFAULTS.maxUnacked,
      )
    : (group ?? (await subscribe(connection, pattern, name, options)))
  const passOver = (other: string): void => {
    if (!group || options.broadcast) return
    connection.warn(
      `Passing over ${other}, which shares a stream with ${only.join(', ')}. A worker for it needs another group.`,
    )
  }
  return {
    deliveries: sifted(deliveries, path, only, passOver),
    isStored: group !== undefined,
    rules: path.dialect.work,
    open: (message) => path.inbound(message),
    topicOf: (message) => path.topicOf(message) ?? path.userTopic(message.topic),
    reply: (request, answer) => sendReply(connection, request, answer),
    warn: (message) => connection.warn(message),
  }
}

/** Resolves to nothing when live messages are asked for, or are all there is and will do. */
async function join(
  connection: Connection,
  pattern: TopicPattern,
  name: string,
  options: WorkOptions,
): Promise<Deliveries | undefined> {
  const { from, broadcast, deadLetterRetention, dedupeWindow } = options
  const { ackWait = DEFAULTS.ackWait, maxUnacked = DEFAULTS.maxUnacked } = options
  const storedOnly = STORED_ONLY.find(([key]) => options[key])?.[1]
  const persistent = storedMode(connection, 'work', options.persistent ?? (storedOnly && true))
  if (persistent === false) {
    if (!storedOnly) return undefined
    throw new HiveError('usage', `${storedOnly} needs stored messages`, { hint: 'Leave it or --live out.' })
  }
  try {
    const store = await connection.store()
    await createDialectStream(connection, pattern)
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
    const needsStore = persistent || connection.connector.jsDomain
    if (needsStore || !hasCode(error, 'unsupported')) throw error
    // A broker that stores the topic, and only cannot serve this group, is no reason to give up the guarantees.
    if (!hasCode(await whyNotStored(connection, pattern), 'unsupported')) throw error
    connection.warn(error.message)
    return undefined
  }
}

/** A worker may start before the program that would make its stream, so it makes the same one. */
async function createDialectStream(connection: Connection, { isLiteral, text }: TopicPattern): Promise<void> {
  const stream =
    isLiteral && connection.connector.autoCreate !== false && connection.path.dialect.streamFor?.(text)
  if (!stream || ((await (await connection.store()).captures?.(text)) ?? true)) return
  const { applyTopology } = await import('../../provision/apply.js')
  const streams = [{ ...stream, settings: { ...stream.settings, subjects: [text] }, groups: [] }]
  // A user who may not look finds no stream either. Joining tells what is really missing.
  await applyTopology(connection, { streams, buckets: [] }, {}).catch((error: unknown) => {
    if (!hasCode(error, 'denied')) throw error
  })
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
  const feed = await Feed.open(connection, [pattern], isShared ? group : undefined)
  const deliveries = new LiveDeliveries(connection, feed, maxUnacked)
  const lacks = [
    'These messages are live, so there are no delivery guarantees.',
    'Those sent while no worker runs, and those that a worker holds when it ends, are lost. No dead letters are kept.',
    ...(isShared || options.broadcast
      ? []
      : [`${label} has no live groups, so every worker gets every message.`]),
  ]
  connection.warn(lacks.join(' '))
  return deliveries
}
