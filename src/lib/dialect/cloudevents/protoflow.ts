// protoflow's extensions. Strict SDKs refuse their names, so only an event that has one is sent with more.
import { formatTraceparent, isTraceparent, parseTraceparent } from '../../tracing/traceparent.js'
import type { WorkRules } from '../dialect.js'
import { type Attributes, attributesFrom } from './attributes.js'

const NUMBERS = ['pf_attempt', 'pf_max_attempts', 'pf_delay_ms', 'pf_next_attempt_at']
const SAMPLED = 1

/** Headers and flags give only text, which protoflow would read as 0 or false. */
export function withTypes(attributes: Attributes): Attributes {
  const typed = { ...attributes }
  for (const name of NUMBERS) if (/^\d{1,15}$/.test(String(typed[name]))) typed[name] = Number(typed[name])
  const { pf_dead_letter: isDead } = typed
  if (isDead === 'true' || isDead === 'false') typed.pf_dead_letter = isDead === 'true'
  return typed
}

/** Gives protoflow the standard context, and the delay, under its own names. */
export function forSending(attributes: Attributes, notBefore: number | undefined): Attributes {
  if (!Object.keys(attributes).some((name) => name.startsWith('pf_'))) return attributes
  const trace = parseTraceparent(String(attributes.traceparent))
  const own = {
    pf_trace_id: trace?.traceId,
    pf_parent_id: trace?.spanId,
    pf_correlation_id: attributes.correlationid,
    pf_delay_ms: notBefore && Math.max(Math.ceil(notBefore - Date.now()), 0),
    pf_next_attempt_at: notBefore && new Date(notBefore).toISOString(),
  }
  return { ...attributes, ...attributesFrom(Object.entries(own)) }
}

/** The standard attributes that protoflow's stand for. */
export function contextIn({ pf_trace_id, pf_parent_id, pf_correlation_id }: Attributes): Attributes {
  const ids = { traceId: String(pf_trace_id), spanId: String(pf_parent_id), traceFlags: SAMPLED }
  const traceparent = [formatTraceparent(ids), ids.traceId].find(isTraceparent)
  return { correlationid: pf_correlation_id, traceparent }
}

/** protoflow retries by publishing again, so `pf_attempt` counts the attempts made before this message. */
export const WORK: WorkRules = {
  termsOf({ meta = {}, time }) {
    const [limit, delay] = [countOf(meta.pf_max_attempts), countOf(meta.pf_delay_ms)]
    const left = limit && Math.max(limit - countOf(meta.pf_attempt), 1)
    return {
      notBefore: timeOf(meta.pf_next_attempt_at) || (delay && time + delay) || undefined,
      attempts: meta.pf_dead_letter === true ? 1 : left || undefined,
    }
  },

  duringAttempt({ meta = {} }, { attempt, attempts }) {
    const made = countOf(meta.pf_attempt)
    const retry = attempt > 1 && { pf_next_attempt_at: new Date().toISOString() }
    return { ...meta, ...retry, pf_attempt: made + attempt, pf_max_attempts: made + attempts }
  },

  asDeadLetter: ({ meta = {}, topic }, { attempts, error }) => ({
    ...meta,
    pf_attempt: countOf(meta.pf_attempt) + attempts,
    pf_dead_letter: true,
    pf_original_topic: topic,
    pf_error_message: error,
  }),
}

function countOf(value: unknown): number {
  return typeof value === 'number' && Number.isSafeInteger(value) && value > 0 ? value : 0
}

/** RFC 3339, or seconds since the epoch. */
function timeOf(value: unknown): number {
  return typeof value === 'number' ? value * 1000 : Date.parse(String(value))
}
