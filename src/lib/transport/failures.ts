// Failures that every transport shares, so that they read the same on every broker.

import { within } from '../async/timing.js'
import { HiveError, hasCode, messageOf, systemCode } from '../errors.js'
import { formatCount } from '../units/count.js'
import { formatDuration } from '../units/duration.js'

const UNREACHABLE: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'the host name is not known',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'there is no route to the host',
  ETIMEDOUT: 'it did not answer',
}
const RESETS = ['ECONNRESET', 'EPIPE', 'ECONNABORTED']
const TLS_CODE = /CERT|SSL|TLS|UNABLE_TO_(VERIFY|GET_ISSUER)|EPROTO/

/** Explains a failed attempt to connect, from the socket's error. */
export function connectFailure(label: string, cause: unknown): HiveError {
  const code = systemCode(cause) ?? ''
  if (TLS_CODE.test(code)) return tlsFailure(label, cause)
  if (RESETS.includes(code)) {
    return new HiveError('unreachable', `${label} reset the connection during the handshake`, {
      cause,
      hint: 'Check that both sides agree on TLS, and any proxy between them.',
    })
  }
  return new HiveError('unreachable', `cannot reach ${label}: ${UNREACHABLE[code] ?? messageOf(cause)}`, {
    cause,
    hint: 'Check that the broker is running, and the address (--url).',
  })
}

/** True for a failure to connect that is worth another attempt at once. */
export function wasReset(error: unknown): boolean {
  return RESETS.includes(systemCode(error) ?? '')
}

/** True for a failed call that may work once the broker is back. */
export function isTransient(error: unknown): boolean {
  return hasCode(error, 'disconnected', 'timeout')
}

/** Stands in for a peer that closed the socket in mid-handshake, which raises no error of its own. */
export function hungUp(): Error {
  return Object.assign(new Error('the peer closed the connection'), { code: 'ECONNRESET' })
}

export function tlsFailure(label: string, cause: unknown): HiveError {
  // OpenSSL's message is a stack of source locations; its `reason` is the readable part.
  const reason = (cause as { reason?: string } | undefined)?.reason ?? messageOf(cause)
  return new HiveError('tls', `TLS with ${label} failed: ${reason}`, {
    cause,
    hint: "Give the broker's authority with --tlsca, and --tlscert and --tlskey if it asks for a client certificate.",
  })
}

export function connectTimedOut(label: string, timeout: number): HiveError {
  return new HiveError('unreachable', `${label} did not finish the handshake in ${formatDuration(timeout)}`, {
    hint: "Check that the address and its scheme are the broker's, or raise --connect-timeout.",
  })
}

export function loginRefused(label: string, reason: string, hint?: string): HiveError {
  return new HiveError('auth', `${label} refused the login: ${reason}`, {
    hint: hint ?? 'Check the credentials: --user and --password, --token, --creds or --nkey.',
  })
}

export function connectionLost(label: string, reason?: string): HiveError {
  return new HiveError('disconnected', `lost the connection to ${label}${reason ? `: ${reason}` : ''}`, {
    hint: 'Check the broker, then try again. What it had not confirmed may or may not have arrived.',
  })
}

/** Settles as `call` does, or fails with `timeout` when there is a limit and it passes. */
export function answeredWithin<T>(timeout: number | undefined, label: string, call: Promise<T>): Promise<T> {
  if (timeout === undefined) return call
  const hint = 'Check the broker, or raise --timeout. What it had not confirmed may or may not have arrived.'
  const message = (): string => `${label} did not answer in ${formatDuration(timeout)}`
  return within(timeout, call, () => new HiveError('timeout', message(), { hint }))
}

export function connectionClosed(label: string): HiveError {
  return new HiveError('disconnected', `the connection to ${label} is closed`, { hint: 'Connect again.' })
}

export function noResponder(topic: string): HiveError {
  return new HiveError('no_responder', `nobody is listening on ${topic}`, {
    hint: 'Start the service that answers it, or check the topic.',
  })
}

export function denied(operation: 'publish' | 'subscribe', topic: string, hint?: string): HiveError {
  return new HiveError('denied', `permission denied: cannot ${operation} to ${topic}`, {
    hint: hint ?? 'Ask for that permission, or log in as a user who has it.',
  })
}

export function tooLarge(size: number, limit: number): HiveError {
  const message = `the message is ${formatCount(size)} bytes, and the broker takes at most ${formatCount(limit)}`
  return new HiveError('too_large', message, { hint: "Send less, or raise the broker's limit." })
}
