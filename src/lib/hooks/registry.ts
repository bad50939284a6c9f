import { HiveError, messageOf } from '../errors.js'
import { announce } from '../modules/announce.js'
import { mismatch } from '../schema/failures.js'
import { type Validator, validatorFor } from '../sdk/validator.js'
import { checkKeys } from '../values/options.js'
import { didYouMean } from '../values/suggest.js'
import { globToRegExp, isGlob } from './glob.js'
import { inOrder } from './order.js'
import type { HookCall, HookEvent, HookOptions } from './types.js'

interface Hook {
  readonly name: string
  readonly after: readonly string[]
  readonly target: string
  readonly pattern: RegExp
  readonly run: (data: unknown, call: HookCall) => unknown
}

/** Events and their hooks, in this process. */
export class Registry {
  readonly #events = new Map<string, HookEvent>()
  readonly #hooks = new Set<Hook>()
  readonly #orders = new Map<string, Hook[]>()
  readonly #validators = new Map<string, Promise<Validator>>()
  #unnamed = 0

  get names(): string[] {
    return [...this.#events.keys()]
  }

  declare(name: string, definition: Omit<HookEvent, 'name'>): HookEvent {
    if (typeof name !== 'string' || !/^[^\s\p{Cc}>]+$/u.test(name) || isGlob(name)) {
      throw usage(`${JSON.stringify(name)} cannot name an event`, 'Use no space, and none of * ? [ >.')
    }
    checkKeys(`the event ${name}`, definition, ['help', 'schema', 'waterfall'])
    if (typeof definition.help !== 'string')
      throw usage(`the event ${name} has no help`, 'Say when it is called.')
    if (this.#events.has(name))
      throw usage(`the event ${name} is declared twice`, 'Declare it once, and share it.')
    const event = Object.freeze({ ...definition, name })
    this.#events.set(name, event)
    announce({ kind: 'hook', event })
    return event
  }

  on(target: string, options: HookOptions, run: Hook['run']): () => void {
    checkKeys(`the hook on ${target}`, options, ['name', 'after'])
    const { name = `#${++this.#unnamed}`, after = [] } = options
    if (typeof target !== 'string' || typeof run !== 'function' || !Array.isArray(after)) {
      throw usage(
        `cannot add the hook ${name}`,
        'Write hooks.on(event, { name, after: [NAMES] }, (data) => …).',
      )
    }
    const hook = { name, after: [...after], target, pattern: patternOf(target), run }
    this.#hooks.add(hook)
    this.#orders.clear()
    return () => {
      this.#hooks.delete(hook)
      this.#orders.clear()
    }
  }

  /** Throws what a call of any event would, and for a hook on a name that was never declared. */
  check(): void {
    for (const { target } of this.#hooks) if (!isGlob(target)) this.find(target)
    for (const name of this.#events.keys()) this.#hooksOf(name)
  }

  find(name: string): HookEvent {
    const event = this.#events.get(name)
    if (event) return event
    throw usage(
      `the event ${name} is not declared`,
      didYouMean(String(name), this.names) ?? 'Use hooks.declare.',
    )
  }

  /** `value` is the data with its defaults, after a waterfall's hooks. A hook that throws ends the call. */
  async run(
    event: HookEvent,
    data: unknown,
    remote?: HookCall['remote'],
  ): Promise<{ value: unknown; results: HookCall['results'] }> {
    const hooks = this.#hooksOf(event.name)
    let value = await this.#checked(event, data)
    let results = {}
    for (const { name, run } of hooks) {
      const result = await run(value, { event: event.name, results, remote })
      results = { ...results, [name]: result }
      if (event.waterfall && result !== undefined) value = result
    }
    return { value, results }
  }

  #hooksOf(event: string): Hook[] {
    const hooks =
      this.#orders.get(event) ??
      inOrder(
        event,
        [...this.#hooks].filter(({ pattern }) => pattern.test(event)),
      )
    this.#orders.set(event, hooks)
    return hooks
  }

  async #checked({ name, schema }: HookEvent, data: unknown): Promise<unknown> {
    if (!schema) return data
    const validator = this.#validators.get(name) ?? validatorFor(schema, name)
    this.#validators.set(name, validator)
    const checked = await (await validator)(data)
    if (checked.problems) throw mismatch(name, 'schema', checked.problems)
    return checked.value
  }
}

function patternOf(target: string): RegExp {
  try {
    return globToRegExp(target)
  } catch (cause) {
    throw usage(`${target} is not a valid glob: ${messageOf(cause)}`, 'Write a set as [abc] or [a-c].')
  }
}

function usage(message: string, hint: string): HiveError {
  return new HiveError('usage', message, { hint })
}
