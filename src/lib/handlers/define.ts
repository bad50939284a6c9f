import { HiveError } from '../errors.js'
import { topicOf } from '../sdk/codec.js'
import type { Target } from '../sdk/declarations.js'
import { checkHandlerOptions } from './options.js'
import type { Handler, HandlerOptions, Isolation, Job } from './types.js'

type Run<Data, Reply> = ((job: Job<Data>) => NoInfer<Reply> | Promise<NoInfer<Reply>>) | Isolation

/** Returning acknowledges, and what is returned answers a request. Throwing is a failed attempt. */
export function defineHandler<Data = unknown, Reply = unknown>(
  target: Target<unknown, Data, Reply, unknown>,
  run: Run<Data, Reply>,
): Handler<Data, Reply>
export function defineHandler<Data = unknown, Reply = unknown>(
  target: Target<unknown, Data, Reply, unknown>,
  options: HandlerOptions,
  run: Run<Data, Reply>,
): Handler<Data, Reply>
export function defineHandler<Data, Reply>(
  target: Target<unknown, Data, Reply, unknown>,
  ...rest: [Run<Data, Reply>] | [HandlerOptions, Run<Data, Reply>]
): Handler<Data, Reply> {
  const [options, run] = rest.length === 1 ? [{}, rest[0]] : rest
  const topic = topicOf(target)
  if (typeof run !== 'function' && !isIsolation(run)) {
    throw new HiveError('usage', `the handler of ${topic} has nothing to run`, {
      hint: 'Write defineHandler(event, (job) => …), or give { thread: FILE } or { process: FILE }.',
    })
  }
  checkHandlerOptions(topic, options)
  const elsewhere = (): never => {
    throw new HiveError('usage', `the handler of ${topic} runs only in a worker`, {
      hint: 'Import its file to call it here.',
    })
  }
  return Object.freeze({
    target,
    options: Object.freeze({ ...options }),
    ...(typeof run === 'function' ? { run, isolation: undefined } : { run: elsewhere, isolation: run }),
  })
}

export function isHandler(value: unknown): value is Handler {
  const { run, target, options } = (value ?? {}) as Partial<Handler>
  return typeof run === 'function' && target !== undefined && options !== undefined
}

export function nameOf({ options, target }: Handler): string {
  return options.name ?? topicOf(target)
}

export function fileOf(isolation: Isolation): URL | string {
  return 'thread' in isolation ? isolation.thread : isolation.process
}

function isIsolation(value: unknown): value is Isolation {
  if (typeof value !== 'object' || value === null || 'thread' in value === 'process' in value) return false
  const file = fileOf(value as Isolation)
  return typeof file === 'string' || file instanceof URL
}
