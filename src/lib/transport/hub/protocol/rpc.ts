// eventhive's text frames: the calls of fastapi-websocket-pubsub, carried by fastapi-websocket-rpc.
import { memberText } from '../../../message/json-text.js'
import { isObject } from '../../../values/objects.js'
import { MalformedFrame, parseObject } from './handshake.js'

/** The topic whose subscribers get every message. */
export const ALL_TOPICS = '__EventNotifier_ALL_TOPICS__'

export interface Call {
  method: string
  args: Record<string, unknown>
  id: string | null
  /** The whole frame. */
  text: string
}

export interface RpcFrame {
  call?: Call
  response?: { id: unknown; result: unknown }
}

export function decodeRpc(text: string): RpcFrame {
  const { request, response } = parseObject(text)
  const frame: RpcFrame = {}
  if (isObject(response)) frame.response = { id: response.call_id, result: response.result }
  if (request === undefined || request === null) return frame
  if (!isObject(request)) throw new MalformedFrame('a request is not an object')
  const { method, call_id: id = null } = request
  const args = request.arguments ?? {}
  if (typeof method !== 'string' || !isObject(args) || (id !== null && typeof id !== 'string')) {
    throw new MalformedFrame('a request needs a method, arguments and a call_id')
  }
  return { ...frame, call: { method, args, id, text } }
}

/** `args` is JSON text, so that data is encoded once however many subscribers get it. */
export function encodeCall(method: string, args: string, id: string): string {
  return `{"request":{"method":"${method}","arguments":${args},"call_id":"${id}"},"response":null}`
}

export function encodeResponse(call: Call, result: string | boolean): string {
  const type = typeof result === 'string' ? 'str' : 'bool'
  return JSON.stringify({ request: null, response: { result, result_type: type, call_id: call.id } })
}

/** A call's `data` as JSON text, with every number spelled as sent. */
export function dataJson({ args, text }: Call): string {
  if (typeof args.data === 'string') return JSON.stringify(args.data)
  const path = ['request', 'arguments', 'data']
  return path.reduce((json, name) => memberText(json, name) ?? 'null', text)
}

/** eventhive's data is a string, which is the payload. Other programs send any JSON value, or none. */
export function payloadOf(call: Call): Buffer {
  const data = call.args.data ?? ''
  return Buffer.from(typeof data === 'string' ? data : dataJson(call))
}
