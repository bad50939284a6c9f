import type { WireMessage } from '../message/message.js'
import { viewPayload } from '../message/payload.js'

/** The dialect whose envelope this is, judged by its outline alone. */
export function recognise({ topic, payload, headers, shape }: WireMessage): string | undefined {
  const names = Object.keys(headers ?? {}).map((name) => name.toLowerCase())
  if (names.some((name) => name.startsWith('walnats-'))) return 'walnats'
  if (names.includes('ce-specversion')) return 'cloudevents-binary'
  if (/^autobus:.*:/.test(topic)) return 'autobus'
  const view = viewPayload(payload)
  const object = view.kind === 'json' ? Object(view.value) : {}
  const has = (...keys: string[]): boolean => keys.every((key) => Object.hasOwn(object, key))
  if (shape === 'fields' && has('api_name', 'event_name')) return 'lightbus'
  if (shape === 'fields' && has('action')) return 'redisevents'
  if (has('specversion', 'id', 'source', 'type')) return 'cloudevents'
  if (has('__eventhive__') || (has('iv', 'ciphertext') && topic.includes('/'))) return 'eventhive'
  return undefined
}
