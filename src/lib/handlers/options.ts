import { HiveError } from '../errors.js'
import { checkName } from '../message/topic.js'
import { checkKeys } from '../values/options.js'
import { type AttemptOptions, checkOptions } from '../worker/options.js'
import type { HandlerOptions, HandlingOptions } from './types.js'

const ATTEMPT_KEYS = [
  'attempts',
  'backoff',
  'backoffFactor',
  'backoffMax',
  'handlerTimeout',
  'onError',
] as const
const HANDLER_KEYS = [
  ...ATTEMPT_KEYS,
  'name',
  'group',
  'concurrency',
  'priority',
  'every',
  'cron',
  'timezone',
]
const CALLBACKS = ['fallback', 'onSuccess', 'onFailure', 'onCancel'] as const
const HANDLING_KEYS = [...ATTEMPT_KEYS, ...CALLBACKS, 'handlers', 'middleware', 'concurrency']

export function checkHandlerOptions(topic: string, options: HandlerOptions): void {
  checkKeys(`the handler of ${topic}`, options, HANDLER_KEYS)
  checkOptions(options)
  const { group, priority = 0 } = options
  if (group !== undefined) checkName('group', group)
  if (!Number.isFinite(priority)) {
    throw new HiveError('usage', `priority cannot be ${priority}`, {
      hint: 'Give a number. The highest goes first.',
    })
  }
}

/** `ownKeys` are the options that `what` has beside the shared ones. */
export function checkHandlingOptions(
  what: string,
  options: HandlingOptions,
  ownKeys: readonly string[],
): void {
  checkKeys(what, options, [...HANDLING_KEYS, ...ownKeys])
  const { middleware = [] } = options
  const wrong =
    CALLBACKS.find((key) => options[key] !== undefined && typeof options[key] !== 'function') ??
    (Array.isArray(middleware) && middleware.every((step) => typeof step === 'function')
      ? undefined
      : 'middleware')
  if (!wrong) return
  const expected = wrong === 'middleware' ? 'a list of functions' : 'a function'
  throw new HiveError('usage', `${wrong} is not ${expected}`, { hint: `Give ${expected}, or leave it out.` })
}

export function attemptOptions(own: AttemptOptions, inherited: AttemptOptions): AttemptOptions {
  return Object.fromEntries(ATTEMPT_KEYS.map((key) => [key, own[key] ?? inherited[key]]))
}
