import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { deserialize } from 'node:v8'
import { HiveError, messageOf } from '../../errors.js'
import { builtFile } from '../../modules/built.js'
import { currentContext } from '../../sdk/context.js'
import { PoisonError, RetryError } from '../../worker/failures.js'
import { fileOf } from '../define.js'
import { isolatedJob } from '../job.js'
import type { Isolation, Job } from '../types.js'
import { Processes } from './processes.js'
import type { Report, Runners, Thrown } from './protocol.js'

export interface Pool {
  run(job: Job): Promise<unknown>
  close(): Promise<void>
}

/** Loads the function once, so that a bad file fails the start and not every message. */
export async function openPool(isolation: Isolation, size: number): Promise<Pool> {
  const order = { file: pathOf(isolation), export: isolation.export ?? 'default' }
  const runners = 'thread' in isolation ? await threads(size) : new Processes()
  try {
    resultOf(await runners.run(order))
  } catch (cause) {
    await runners.close()
    if (cause instanceof HiveError) throw cause
    throw new HiveError('input', `cannot load ${order.file}: ${messageOf(cause)}`, {
      cause,
      hint: 'Mend the file.',
    })
  }
  return {
    async run(job) {
      const call = { job: isolatedJob(job), context: currentContext() }
      return resultOf(await runners.run({ ...order, call }, job.signal))
    },
    close: () => runners.close(),
  }
}

export function pathOf(isolation: Isolation): string {
  const file = fileOf(isolation)
  return typeof file === 'string' && !file.startsWith('file:') ? resolve(file) : fileURLToPath(file)
}

async function threads(maxThreads: number): Promise<Runners> {
  const { Piscina } = await import('piscina')
  const filename = builtFile('lib/handlers/isolated/thread.js')
  // Without atomics an idle thread goes on with its timers and sockets.
  const pool = new Piscina({
    filename,
    minThreads: 1,
    maxThreads,
    idleTimeout: 60_000,
    atomics: 'disabled',
    execArgv: [],
  })
  // A thread that fails while it is idle is replaced, and no message is affected.
  pool.on('error', () => {})
  return { run: (order, signal) => pool.run(order, { signal }), close: () => pool.destroy() }
}

function resultOf(report: Report): unknown {
  if (!report.thrown) return deserialize(report.result)
  const { name, stack } = report.thrown
  throw Object.assign(revive(report.thrown), { name, stack })
}

function revive({ name, message, delay, code, hint }: Thrown): Error {
  if (name === 'RetryError') return new RetryError(message, { delay })
  if (name === 'PoisonError') return new PoisonError(message)
  return name === 'HiveError' && code ? new HiveError(code, message, { hint }) : new Error(message)
}
