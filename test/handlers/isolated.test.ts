import { pathToFileURL } from 'node:url'
import { describe, expect, test } from 'vitest'
import { defineHandler } from '../../src/lib/index.js'
import { busTo } from '../sdk/support.js'
import { tempFile } from '../support/files.js'
import { until } from '../support/until.js'
import { drain, store } from './support.js'

const SOURCE = `
import { threadId } from 'node:worker_threads'
export function crunch({ data, attempt }) {
  if (data === 'spin') while (true);
  if (data === 'exit') process.exit(9)
  if (data === 'function') return () => {}
  return { data, attempt, place: process.pid + '/' + threadId }
}`

const TYPED = `
import { PoisonError, RetryError, currentContext } from 'hivectl'
export default ({ attempt }: { attempt: number }) => {
  throw attempt === 1 ? new RetryError('busy', { delay: 2 }) : new PoisonError(currentContext().correlationId)
}`

describe.each(['thread', 'process'])('a handler in a %s', (where) => {
  const crunch = (options) =>
    defineHandler('jobs', options, {
      [where]: pathToFileURL(tempFile('crunch.mjs', SOURCE)),
      export: 'crunch',
    })

  test('answers from elsewhere, also after one has died or returned what cannot be sent', async () => {
    const bus = await busTo()
    await bus.work({ group: 'g', handlers: [crunch({ attempts: 1 })] })
    const ask = (data) => bus.request('jobs', data, { persistent: true, timeout: 40_000 })
    await expect(ask('exit')).rejects.toThrow(/code:? 9/)
    await expect(ask('function')).rejects.toThrow('could not be cloned')
    const { data } = await ask(new Date(5))
    expect(data).toMatchObject({ data: new Date(5), attempt: 1 })
    expect(data.place.startsWith(`${process.pid}/`)).toBe(where === 'thread')
    expect(data.place).not.toBe(`${process.pid}/0`)
  })

  test('that never yields leaves the worker free, and is ended at its timeout', async () => {
    const bus = await busTo()
    await store(bus, 'jobs', ['spin'])
    const { outcomes } = await drain(bus, [crunch({ attempts: 1, handlerTimeout: 100 })])
    expect(outcomes).toMatchObject([{ status: 'dead_lettered', error: { code: 'timeout' } }])
  })

  test('is ended by a stop with a timeout, and its message is handed back', async () => {
    const bus = await busTo()
    await store(bus, 'jobs', ['spin'])
    const worker = await bus.work({ group: 'g', handlers: [crunch({})] })
    await until(() => worker.counts.running === 1)
    await worker.stop({ timeout: 0 })
    expect(worker.counts).toMatchObject({ released: 1, running: 0 })
  })

  test('may be TypeScript, has its context, and decides by the error that it throws', async () => {
    const bus = await busTo()
    await store(bus, 'jobs', [1], { id: 'chain' })
    const { outcomes } = await drain(bus, [defineHandler('jobs', { [where]: tempFile('typed.ts', TYPED) })])
    expect(outcomes).toMatchObject([{ delay: 2 }, { status: 'dead_lettered', error: { message: 'chain' } }])
  })

  test('with no such export fails the start', async () => {
    const handlers = [defineHandler('jobs', { [where]: tempFile('crunch.mjs', SOURCE) })]
    await expect((await busTo()).work({ group: 'g', handlers })).rejects.toThrow(
      'no function as its default export',
    )
  })
})
