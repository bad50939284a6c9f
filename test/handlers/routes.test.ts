import { describe, expect, test } from 'vitest'
import { defineHandler } from '../../src/lib/index.js'
import { busTo, memoryUrl } from '../sdk/support.js'
import { STORES } from '../support/stores.js'
import { drain, store } from './support.js'

const on = (topic, options = {}) => defineHandler(topic, options, () => {})
const took = async (...args) =>
  (await drain(...args)).outcomes.map(({ handler, topic }) => `${handler} ${topic}`).sort()

test('the narrowest pattern wins, in whatever order they are given', async () => {
  const bus = await busTo()
  for (const topic of ['o.eu.new', 'o.eu.paid', 'o.us']) await store(bus, topic, [1])
  expect(await took(bus, [on('o.eu.*'), on('o.>'), on('o.eu.new')])).toEqual([
    'o.> o.us',
    'o.eu.* o.eu.paid',
    'o.eu.new o.eu.new',
  ])
})

test('handlers in different groups each get the message', async () => {
  const bus = await busTo()
  await store(bus, 'o', [1])
  expect(await took(bus, [on('o'), on('o', { name: 'audit', group: 'audit' })])).toEqual(['audit o', 'o o'])
})

test.each([
  [
    'one name twice',
    { handlers: [on('a', { name: 'x' }), on('b', { name: 'x' })] },
    'two handlers have the name x',
  ],
  [
    'one topic twice',
    { handlers: [on('a', { name: 'x' }), on('a')] },
    /x \(a\) and a \(a\) match some topic equally/,
  ],
  ['crossing patterns', { handlers: [on('a.*'), on('*.b')] }, 'match some topic equally'],
  [
    'crossing patterns under a wider one',
    { handlers: [on('>'), on('a.*'), on('*.b')] },
    'match some topic equally',
  ],
  ['a pattern that crosses topics', { handlers: [on('a.*')], topics: ['*.b'] }, 'overlap in the group g'],
  ['no group', { handlers: [on('a')], group: undefined }, 'the handler a has no group'],
  ['no handler', { handlers: [] }, 'one or more handlers'],
  ['a bare function', { handlers: [() => {}] }, 'one or more handlers'],
  ['a misspelled setting', { handlers: [on('a')], concurency: 2 }, 'no setting concurency'],
  ['a concurrency of 0', { handlers: [on('a')], concurrency: 0 }, 'concurrency cannot be 0'],
  ['middleware that is no list', { handlers: [on('a')], middleware: () => {} }, 'not a list of functions'],
  ['a bad schedule', { handlers: [on('a', { cron: 'often' })] }, 'not a usable cron expression'],
  ['a schedule on a wildcard', { handlers: [on('a.*', { every: 1000 })] }, 'wildcard'],
])('%s is an error at start', async (_, options, message) => {
  await expect((await busTo()).work({ group: 'g', ...options })).rejects.toThrow(message)
})

test('a handler is checked where it is defined', () => {
  expect(() => defineHandler('a', { attempts: 2 })).toThrow('has nothing to run')
  expect(() => on('a', { timeout: 5 })).toThrow('no setting timeout')
  expect(() => on('a', { attempts: 0 })).toThrow('cannot be 0')
})

describe.each(Object.entries({ ...STORES, memory: async () => ({ url: memoryUrl() }) }))(
  'on %s',
  (name, start) => {
    test('handlers come and change names, and no message is lost or repeated', async () => {
      const bus = await busTo((await start(['o.>', 'p'])).url)
      const send = () => Promise.all(['o.new', 'o.paid', 'p'].map((topic) => store(bus, topic, [1])))
      await send()
      expect(await took(bus, [on('o.*')])).toEqual(['o.* o.new', 'o.* o.paid'])
      await send()
      expect(await took(bus, [on('p'), on('o.new'), on('o.*', { name: 'rest' })])).toEqual([
        'o.new o.new',
        'p p',
        'p p',
        'rest o.paid',
      ])
    })

    if (name === 'memory') return
    test('a wider handler goes on from the place of a narrower one, or is refused', async () => {
      const bus = await busTo((await start(['o.>', 'p'])).url)
      for (const topic of ['o.new', 'o.paid']) await store(bus, topic, [1])
      await drain(bus, [on('p'), on('o.new')])
      const widened = took(bus, [on('p'), on('o.new'), on('o.*')])
      if (name === 'redis') expect(await widened).toEqual(['o.* o.paid'])
      else await expect(widened).rejects.toThrow("holds the group's place on o.new")
    })
  },
)
