import type { Redis } from 'ioredis'
import { HiveError } from '../../../errors.js'
import { firstHeader, ID_HEADER } from '../../../message/headers.js'
import type { WireMessage } from '../../../message/message.js'
import { asBuffer } from '../../../message/payload.js'
import { denied } from '../../failures.js'
import type { AppendOptions, Receipt } from '../../store.js'
import { DUPLICATE_WINDOW } from '../../store.js'
import { Batch, commandHead } from '../batch.js'
import { escapeGlob } from '../glob.js'
import type { RedisLink } from '../link.js'
import { explainRefusal, isRefusal } from '../replies.js'
import { leadingFields, ownFields } from './entry.js'
import { OWN_PREFIX, topicKeys } from './layout.js'
import { CLOCK, evaluate } from './lua.js'
import { notCreated, reservedTopic } from './streams.js'

/** ARGV: the window, then for each message its id, how many words follow XADD's key, and those words. */
const APPEND_ONCE = `${CLOCK}
local stream, ids, expiry = KEYS[1], KEYS[2], KEYS[3]
local window = tonumber(ARGV[1])
for _, id in ipairs(redis.call('ZRANGEBYSCORE', expiry, '-inf', now, 'LIMIT', 0, 100 + #ARGV)) do
  redis.call('HDEL', ids, id)
  redis.call('ZREM', expiry, id)
end
local replies, at = {}, 2
while at <= #ARGV do
  local id, last = ARGV[at], at + 1 + ARGV[at + 1]
  local first = tonumber(redis.call('ZSCORE', expiry, id) or 0) > now and redis.call('HGET', ids, id)
  local seq = not first and redis.call('XADD', stream, unpack(ARGV, at + 2, last))
  if seq then
    redis.call('HSET', ids, id, seq)
    redis.call('ZADD', expiry, now + window, id)
  end
  replies[#replies + 1] = first and {first} or seq
  at = last + 1
end
for _, key in ipairs({ids, expiry}) do
  if redis.call('PTTL', key) < window then redis.call('PEXPIRE', key, window) end
end
return replies`

/** The new entry's id, the first one's id in a list for a duplicate, or null when there is no stream. */
type Reply = Buffer | [Buffer] | null | Error

/** A message's id, and XADD's arguments after the key. */
type Row = [id: string, words: (string | Buffer)[]]

interface Settings extends AppendOptions {
  autoCreate: boolean
}

export async function append(
  link: RedisLink,
  messages: readonly WireMessage[],
  settings: Settings,
): Promise<(Receipt | HiveError)[]> {
  const replies = await link.run('store messages', (client) =>
    Promise.all(runsOf(messages).map((run) => send(client, run, settings))),
  )
  return replies.flat().map((reply, index) => outcomeOf(link, (messages[index] as WireMessage).topic, reply))
}

interface Run {
  /** Messages with ids go through a script, one topic at a time. */
  kind: 'plain' | 'identified' | 'fields' | 'reserved'
  topic: string
  messages: WireMessage[]
}

/** Splits the messages into neighbours that can be sent together. */
function runsOf(messages: readonly WireMessage[]): Run[] {
  const runs: Run[] = []
  for (const message of messages) {
    const { topic } = message
    const kind = topic.startsWith(OWN_PREFIX)
      ? 'reserved'
      : (message.shape ?? (idOf(message) ? 'identified' : 'plain'))
    const last = runs.at(-1)
    if (last?.kind === kind && (kind === 'plain' || last.topic === topic)) last.messages.push(message)
    else runs.push({ kind, topic, messages: [message] })
  }
  return runs
}

async function send(client: Redis, { kind, topic, messages }: Run, settings: Settings): Promise<Reply[]> {
  if (kind === 'reserved') return messages.map(() => reservedTopic(topic))
  if (kind === 'plain') return plainBatch(messages, settings).send<Reply>(client)
  if (kind === 'fields') return Promise.all(messages.map((message) => sendFields(client, message, settings)))
  const rows = messages.map(
    (message): Row => [idOf(message) as string, [...wordsFor(message, settings), asBuffer(message.payload)]],
  )
  return appendOnce(client, topic, rows, settings)
}

async function sendFields(client: Redis, message: WireMessage, settings: Settings): Promise<Reply> {
  const fields = ownFields(message, settings.notBefore)
  if (fields instanceof HiveError) return fields
  const [id, words] = [idOf(message), [...optionsFor(settings), ...fields]]
  if (id) return (await appendOnce(client, message.topic, [[id, words]], settings))[0] as Reply
  return (client.callBuffer('xadd', [message.topic, ...words]) as Promise<Reply>).catch(refusalOnly)
}

function appendOnce(client: Redis, topic: string, rows: Row[], settings: Settings): Promise<Reply[]> {
  const { ids, idExpiry } = topicKeys(topic)
  const window = Math.ceil(settings.duplicateWindow ?? DUPLICATE_WINDOW)
  const args = [window, ...rows.flatMap(([id, words]) => [id, words.length, ...words])]
  return evaluate<Reply[]>(client, APPEND_ONCE, [topic, ids, idExpiry], args).catch((error: unknown) =>
    rows.map(() => refusalOnly(error)),
  )
}

function refusalOnly(error: unknown): Error {
  if (isRefusal(error)) return error
  throw error
}

function plainBatch(messages: WireMessage[], settings: Settings): Batch {
  const batch = new Batch()
  let last: (WireMessage & { head: Buffer }) | undefined
  for (const message of messages) {
    const { topic, headers, replyTo } = message
    if (last?.topic !== topic || last.headers !== headers || last.replyTo !== replyTo) {
      last = { ...message, head: commandHead('XADD', topic, ...wordsFor(message, settings)) }
    }
    batch.add(last.head, message.payload)
  }
  return batch
}

/** XADD's arguments between the key and the payload. */
function wordsFor(message: WireMessage, settings: Settings): string[] {
  return [...optionsFor(settings), ...leadingFields(message, settings.notBefore)]
}

/** XADD's arguments between the key and the fields. */
function optionsFor({ autoCreate, maxLength }: Settings): string[] {
  return [
    ...(autoCreate ? [] : ['NOMKSTREAM']),
    ...(maxLength === undefined ? [] : ['MAXLEN', `${maxLength}`]),
    '*',
  ]
}

function outcomeOf({ label }: RedisLink, stream: string, reply: Reply): Receipt | HiveError {
  if (Buffer.isBuffer(reply)) return { stream, seq: reply.toString('latin1'), duplicate: false }
  if (Array.isArray(reply)) return { stream, seq: `${reply[0]}`, duplicate: true }
  if (reply === null) return notCreated([`stream ${stream}`])
  if (reply instanceof HiveError) return reply
  const error = explainRefusal(label, `store a message on ${stream}`, reply)
  if (error.code !== 'denied') return error
  const glob = escapeGlob(stream)
  const forIds = Object.values(topicKeys(glob)).map((key) => `~${key}`)
  return denied(
    'publish',
    stream,
    `The user needs +xadd and ~${glob}; for ids, also scripts and ${forIds.join(' ')}.`,
  )
}

function idOf({ headers }: WireMessage): string | undefined {
  return firstHeader(headers, ID_HEADER)
}
