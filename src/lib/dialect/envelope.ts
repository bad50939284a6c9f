// What the dialects with a JSON envelope have in common.
import { isUtf8 } from 'node:buffer'
import { HiveError } from '../errors.js'
import {
  CONTEXT_HEADERS,
  firstHeader,
  ID_HEADER,
  type MessageHeaders,
  toHeaderValue,
  withId,
} from '../message/headers.js'
import { isJson, jsonMembers, jsonTokens } from '../message/json-text.js'
import { asBuffer } from '../message/payload.js'

const PYTHON_NUMBER = /^(?:NaN|-?Infinity)$/
/** hivectl adds these by itself, so an envelope with no place for them leaves them out. */
const DISPENSABLE: readonly string[] = [ID_HEADER, ...Object.values(CONTEXT_HEADERS)]

/** The members of a JSON object, each value as it was spelled. `what` names it in the error. */
export function membersOf(payload: Uint8Array, what: string): Map<string, string> {
  const text = isUtf8(payload) ? asBuffer(payload).toString() : ''
  if (text.trimStart().startsWith('{') && isPythonJson(text)) return jsonMembers(text)
  throw new HiveError('invalid_message', `${what} must be a JSON object`, {
    hint: 'Send one such as {"id":7}, or check the dialect.',
  })
}

/** JSON, in which `NaN` and `Infinity` count as numbers, since Python writes them. */
export function isPythonJson(text: string): boolean {
  if (isJson(text)) return true
  const tokens = Array.from(jsonTokens(text), (token) => token.text.replace(PYTHON_NUMBER, '0'))
  return isJson(tokens.join(' '))
}

/** The value of a member that is a string. */
export function stringIn(members: ReadonlyMap<string, string>, name: string): string | undefined {
  const written = members.get(name)
  return written?.startsWith('"') ? JSON.parse(written) : undefined
}

export function idOf(headers: MessageHeaders | undefined): string | undefined {
  return firstHeader(headers, ID_HEADER)
}

/** An envelope's id, where the rest of hivectl looks for one. */
export function withEnvelopeId(headers: MessageHeaders | undefined, id: string): MessageHeaders {
  return withId(headers, toHeaderValue(id))
}

export function refuseHeaders(program: string, headers: MessageHeaders | undefined): void {
  const name = Object.keys(headers ?? {}).find((given) => !DISPENSABLE.includes(given))
  if (name === undefined) return
  throw new HiveError('invalid_message', `${program} has no headers, so ${name} cannot be sent`, {
    hint: 'Leave it out, or put its value in the payload.',
  })
}

/** For a `Dialect.sealer`. */
export async function refuseSecret(program: string): Promise<never> {
  throw new HiveError('unsupported', `${program} programs could not open a sealed message`, {
    hint: 'Leave out the secret, HIVECTL_SECRET included. To protect the link, use rediss://.',
  })
}
