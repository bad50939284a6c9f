import { describe, expect, test } from 'vitest'
import { startNats, startRedis } from '../support/brokers.js'
import { hivectl } from '../support/cli.js'
import { connectionTo } from '../support/connections.js'
import { addStream } from '../support/jetstream.js'
import { redisClient } from '../support/redis.js'
import { deadLetters, drained, put, working } from '../worker/support.js'

const TOTAL = 5000
const WORK = { ackWait: 500, attempts: 100, batch: 250 }

/** Brokers with a limit: `allow` leaves room for about that many bytes, and `jam` for no dead letter. */
const LIMITED = {
  async jetstream() {
    const { url } = await startNats({ jetstream: true })
    const api = await addStream(url, 'JOBS', ['jobs.>'])
    const limit = async (name, bytes) => {
      const { config } = await api.call(`STREAM.INFO.${name}`)
      await api.call(`STREAM.UPDATE.${name}`, { ...config, discard: 'new', max_bytes: bytes })
    }
    const dead = 'hivectl-dead-billing+JOBS'
    return {
      url,
      reason: 'maximum bytes exceeded',
      allow: (bytes) => limit('JOBS', bytes),
      jam: () => limit(dead, 1),
      lift: () => Promise.all(['JOBS', dead].map((name) => limit(name, -1))),
    }
  },
  async redis() {
    const { url } = await startRedis()
    const operator = redisClient(url)
    const limit = (bytes) => operator.config('SET', 'maxmemory', bytes)
    const used = async () => Number(/used_memory:(\d+)/.exec(await operator.info('memory'))[1])
    return {
      url,
      reason: 'maxmemory',
      allow: async (bytes) => limit((await used()) + bytes),
      jam: () => limit(1),
      lift: () => limit(0),
    }
  },
}

describe.each(Object.keys(LIMITED))('when %s is full', (name) => {
  test('a bulk publish names each line that was refused, and every other line is handled', async () => {
    const { url, reason, allow, lift } = await LIMITED[name]()
    const connection = await connectionTo(url)
    await drained(connection, undefined, WORK)
    await allow(1_000_000)
    const lines = Array.from({ length: TOTAL }, (_, index) => `${index + 1}`.padEnd(500))
    const { code, stderr } = await hivectl(['publish', 'jobs.a', '--lines', '-J'], {
      url,
      input: lines.join('\n'),
    })
    const runs = [...stderr.matchAll(/^Rejected lines? (\d+)(?:-(\d+))?:/gm)]
    const isRefused = (line) => runs.some(([, from, to = from]) => +from <= +line && +line <= +to)
    const taken = lines.filter((line) => !isRefused(line))
    expect(code).toBe(4)
    expect(stderr).toContain(reason)
    expect(stderr).toContain(`rejected, ${taken.length.toLocaleString('en')} delivered`)
    expect(taken.length).toBeGreaterThan(0)

    await lift()
    expect(new Set((await drained(connection, undefined, WORK)).seen)).toEqual(new Set(taken))
  })

  test('a worker that cannot store a dead letter stops, and the message waits for room', async () => {
    const { url, reason, jam, lift } = await LIMITED[name]()
    const connection = await connectionTo(url)
    const giveUp = (job) => job.deadLetter('poison')
    const worker = await working(connection, (job) => jam().then(() => giveUp(job)), WORK)
    await put(connection, 'jobs.a', ['bad'])
    await expect(worker.done).rejects.toMatchObject({
      code: 'refused',
      message: expect.stringContaining(reason),
    })

    await lift()
    await drained(connection, giveUp, WORK)
    expect(await deadLetters(connection)).toMatchObject([{ text: 'bad' }])
  })
})
