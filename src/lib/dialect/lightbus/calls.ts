// A call waits in its API's list, with a key that expires when its caller gives up. Whoever deletes that key
// runs it, and puts the result in a list that the call names.
import { randomUUID } from 'node:crypto'
import { sleep } from '../../async/timing.js'
import { HiveError, hasCode } from '../../errors.js'
import { ERROR_HEADER, firstHeader, toHeaderValue } from '../../message/headers.js'
import { jsonObject } from '../../message/json-text.js'
import type { ReceivedMessage, WireMessage } from '../../message/message.js'
import { viewPayload } from '../../message/payload.js'
import { TopicPattern } from '../../message/topic.js'
import { need } from '../../transport/capabilities.js'
import type { Keyspace } from '../../transport/keyspace.js'
import type { Transport } from '../../transport/transport.js'
import type { Calls } from '../dialect.js'
import { idOf, membersOf, refuseHeaders, stringIn, withEnvelopeId } from '../envelope.js'
import { splitTopic } from '../fields.js'

const FORM = 'API.PROCEDURE'
const RETURN_SCHEME = 'redis+key://'
const RESULT = ':result:'
/** As lightbus's. */
const RESULT_TTL = 60_000
/** The rest after a round of the list that found only calls for other procedures. */
const ROUND_PAUSE = 50

const queueKey = (api: string): string => `${api}:rpc_queue`
const expiryKey = (id: string): string => `rpc_expiry_key:${id}`

export async function openCalls(transport: Transport): Promise<Calls> {
  const keys = await need(transport, 'keyspace')()
  return {
    call: (request, timeout, signal) => call(keys, request, timeout, signal),
    take(pattern, signal, drop) {
      const [api] = splitTopic(pattern.text, FORM)
      if (new TopicPattern(api).isLiteral) return take(keys, queueKey(api), pattern, signal, drop)
      throw new HiveError('usage', `lightbus keeps calls by API, and ${pattern.text} names none`, {
        hint: `Write it as ${FORM} or API.*.`,
      })
    },
    answer: (reply) => answer(keys, reply),
  }
}

async function call(
  keys: Keyspace,
  { topic, payload, headers }: WireMessage,
  timeout: number,
  signal: AbortSignal,
): Promise<ReceivedMessage | undefined> {
  refuseHeaders('lightbus', headers)
  const [api, procedure] = splitTopic(topic, FORM)
  const kwargs = jsonObject(membersOf(payload, 'the arguments of a lightbus call'))
  const id = idOf(headers) || randomUUID()
  const resultKey = topic + RESULT + id
  const metadata = { id, api_name: api, procedure_name: procedure, return_path: RETURN_SCHEME + resultKey }
  await keys.set(expiryKey(id), '1', timeout)
  await keys.push(queueKey(api), toBlob(metadata, kwargs))
  for await (const blob of keys.take(resultKey, signal)) return toReply(resultKey, blob)
  return undefined
}

/** All procedures of an API share a list, so a call for another one is put back for whoever serves that. */
async function* take(
  keys: Keyspace,
  queue: string,
  pattern: TopicPattern,
  signal: AbortSignal,
  drop: (reason: string) => void,
): AsyncGenerator<ReceivedMessage> {
  const putBack = new Set<string>()
  for await (const blob of keys.take(queue, signal)) {
    try {
      const [id, request] = toRequest(blob)
      if (pattern.matches(request.topic)) {
        if (await keys.delete(expiryKey(id))) yield request
      } else if ((await keys.get([expiryKey(id)]))[0] !== undefined) {
        await keys.push(queue, blob)
        if (putBack.has(id)) await sleep(ROUND_PAUSE, signal).then(() => putBack.clear())
        putBack.add(id)
      }
    } catch (error) {
      if (!hasCode(error, 'invalid_message', 'disconnected')) throw error
      drop(error.message)
    }
  }
}

async function answer(keys: Keyspace, { topic: resultKey, payload, headers }: WireMessage): Promise<void> {
  const failure = firstHeader(headers, ERROR_HEADER)
  const metadata = {
    id: randomUUID(),
    rpc_message_id: resultKey.slice(resultKey.indexOf(RESULT) + RESULT.length),
    error: failure !== undefined,
    trace: failure,
  }
  const result = failure === undefined ? resultOf(payload) : JSON.stringify(failure)
  await keys.push(resultKey, toBlob(metadata, `{"result":${result}}`), RESULT_TTL)
}

function toRequest(blob: Uint8Array): [id: string, request: ReceivedMessage] {
  const { metadata, kwargs } = fromBlob(blob)
  const [id, api, procedure, returnPath] = ['id', 'api_name', 'procedure_name', 'return_path'].map((name) =>
    stringIn(metadata, name),
  )
  const topic = `${api}.${procedure}`
  const replyTo = topic + RESULT + id
  // A result makes its key expire, so a caller may name no key but the one that lightbus would.
  if (!id || !api || !procedure || returnPath !== RETURN_SCHEME + replyTo) {
    throw invalid('its metadata is not that of a lightbus call')
  }
  return [id, { topic, payload: kwargs, headers: withEnvelopeId(undefined, id), replyTo, time: Date.now() }]
}

function toReply(topic: string, blob: Uint8Array): ReceivedMessage {
  const { metadata, kwargs } = fromBlob(blob)
  const members = membersOf(kwargs, "a lightbus result's kwargs")
  const result = members.get('result') ?? 'null'
  const failure = metadata.get('error') === 'true' && toHeaderValue(stringIn(members, 'result') ?? result)
  const headers = failure === false ? undefined : { [ERROR_HEADER]: [failure] }
  return { topic, payload: Buffer.from(result), headers, time: Date.now() }
}

function resultOf(payload: Uint8Array): string {
  const view = viewPayload(payload)
  if (view.kind === 'binary') throw invalid('a lightbus result must be JSON or text')
  return view.kind === 'json' ? view.text : JSON.stringify(view.text || null)
}

function toBlob(metadata: object, kwargs: string): Buffer {
  return Buffer.from(`{"metadata":${JSON.stringify(metadata)},"kwargs":${kwargs}}`)
}

function fromBlob(blob: Uint8Array): { metadata: Map<string, string>; kwargs: Buffer } {
  const members = membersOf(blob, 'a lightbus message')
  const metadata = membersOf(Buffer.from(members.get('metadata') ?? ''), "a lightbus message's metadata")
  return { metadata, kwargs: Buffer.from(members.get('kwargs') ?? '{}') }
}

function invalid(message: string): HiveError {
  return new HiveError('invalid_message', message, { hint: 'Check the program that made it.' })
}
