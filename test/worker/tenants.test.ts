import { describe, expect, test, vi } from 'vitest'
import { Clock } from '../../src/lib/clock/clock.js'
import { DeadLetterQueue } from '../../src/lib/worker/dead-letters.js'
import { connectionTo } from '../support/connections.js'
import { STORES } from '../support/stores.js'
import { deadLetters, drained, failing, put } from './support.js'

describe.each(Object.keys(STORES))('tenants on %s', (name) => {
  /** One name starts the other, and one stream holds both. */
  async function twoTenants() {
    const { url } = await STORES[name](['acme.>', 'acme-eu.>'])
    return Promise.all(['acme', 'acme-eu'].map((tenant) => connectionTo(url, { tenant })))
  }

  test.each(['>', '*.*', 'jobs.a'])(
    'one group name on %s gives each only its own messages',
    async (topic) => {
      const [acme, other] = await twoTenants()
      await put(acme, 'jobs.a', ['ours'])
      await put(other, 'jobs.a', ['theirs'])
      const [ours, theirs] = await Promise.all(
        [acme, other].map((tenant) => drained(tenant, undefined, { topic })),
      )
      expect([ours.seen, theirs.seen]).toEqual([['ours'], ['theirs']])
      expect(ours.outcomes).toMatchObject([{ topic: 'jobs.a' }])
    },
  )

  test('dead letters are listed, redriven and purged inside the tenant', async () => {
    const [acme, other] = await twoTenants()
    const options = { topic: '>', attempts: 1 }
    await put(acme, 'jobs.a', ['first', 'second'])
    await put(other, 'jobs.a', ['theirs'])
    for (const tenant of [acme, other]) await drained(tenant, failing, options)
    expect(await deadLetters(acme, '>')).toMatchObject([
      { text: 'first', topic: 'jobs.a', group: 'billing' },
      { text: 'second' },
    ])
    expect(await deadLetters(await connectionTo(acme.connector.url), '>')).toEqual([])

    const queue = await DeadLetterQueue.open(acme, '>', 'billing')
    const [first] = await queue.find({})
    expect(await queue.redrive([first])).toBe(1)
    expect(await queue.purge(await queue.find({}))).toBe(1)
    expect((await drained(other, undefined, options)).seen).toEqual([])
    expect((await drained(acme, undefined, options)).seen).toEqual(['first'])
    expect(await deadLetters(other, '>')).toMatchObject([{ text: 'theirs' }])
  })

  test("one tenant's id does not drop the other's message", async () => {
    const tenants = await twoTenants()
    const headers = { 'Nats-Msg-Id': ['7'] }
    for (const tenant of tenants) await put(tenant, 'jobs.a', ['first', 'repeated'], { headers })
    for (const tenant of tenants) {
      expect(await drained(tenant)).toMatchObject({ seen: ['first'], outcomes: [{ id: '7' }] })
    }
  })

  test("one tenant's tick does not stand for the other's", async () => {
    const tenants = await twoTenants()
    const clocks = await Promise.all(tenants.map((tenant) => Clock.open(tenant, 'jobs.tick')))
    const time = Date.now()
    for (const clock of clocks) {
      const schedule = vi.fn().mockReturnValueOnce(time)
      for await (const tick of clock.run(schedule, new AbortController().signal))
        expect(tick.duplicate).toBe(false)
    }
    for (const tenant of tenants) expect((await drained(tenant)).seen).toHaveLength(1)
  })
})
