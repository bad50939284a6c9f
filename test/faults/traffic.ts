import fc from 'fast-check'
import { expect } from 'vitest'
import { sleep } from '../../src/lib/async/timing.js'
import { HiveError } from '../../src/lib/errors.js'
import { TopicPattern } from '../../src/lib/message/topic.js'
import { isTransient } from '../../src/lib/transport/failures.js'
import { message, textOf } from '../support/connections.js'
import { samplesOf } from '../support/properties.js'
import { until } from '../support/until.js'
import { deadLetters, working } from '../worker/support.js'

/** One topic: nats-server 2.9.10 can slow to a crawl on a wildcard over topics that alternate. */
const TOPIC = 'jobs.a'
const BATCH = 500
/** How far publishers may run ahead, so that a fault finds them and the workers both at work. */
const LEAD = 5000
/** With this many attempts, no run of faults uses up those of a good message. */
const WORK = { ackWait: 1000, attempts: 100, batch: 250, concurrency: 4 }
const FATES = samplesOf(
  fc.oneof(
    { arbitrary: fc.constant('good'), weight: 98 },
    { arbitrary: fc.constant('fails once'), weight: 1 },
    { arbitrary: fc.constant('poison'), weight: 1 },
  ),
  997,
)
const fateOf = (number) => FATES[number % FATES.length]

/**
 * Publishes numbers until `total` are acknowledged, while a follower reads them and workers handle them.
 * Each of `faults` strikes inside a handler, at a seeded count of messages, and resolves once it is over.
 * Then checks that nothing acknowledged was lost. A wait in which no count moves fails as a hang.
 */
export async function survive({ publishers, workers, follower, total, faults }) {
  const traffic = new Traffic(total, faults)
  const crew = []
  for (const connection of workers)
    crew.push(await patiently(() => working(connection, traffic.handle, WORK)))
  const reader = await patiently(async () =>
    (await follower.store()).read(new TopicPattern('jobs.>'), { follow: true }),
  )
  const following = traffic.follow(reader)
  const ending = [following, ...crew.map(({ done }) => done)]
  for (const work of [...ending, ...publishers.map(traffic.publish)]) work.catch(traffic.fail)

  await traffic.until(() => traffic.isPublished && traffic.sending === 0)
  await traffic.until(() => traffic.allIn(traffic.settled) && traffic.allIn(traffic.followed))
  const last = await patiently(() => working(workers[0], traffic.handle, { ...WORK, drain: true }))
  expect(await last.done).toBe('drained')
  for (const worker of crew) worker.stop()
  await reader.close()
  await Promise.all(ending)

  const letters = await patiently(() => deadLetters(follower))
  const dead = new Set(letters.map(({ text }) => Number(text)))
  const isMisplaced = (number) => dead.has(number) !== (fateOf(number) === 'poison')
  expect(traffic.acknowledged.filter(isMisplaced)).toEqual([])
  expect(traffic.repeatedReads).toEqual([])
  expect(dead.size).toBeGreaterThan(0)
}

class Traffic {
  acknowledged = []
  /** Handled, or given up on by a handler. */
  settled = new Set()
  followed = new Set()
  repeatedReads = []
  sending = 0
  #total
  #faults
  #isStruck = false
  #next = 0
  /** A killed broker may forget acknowledgements, and handling those again is progress too. */
  #runs = 0
  #failure

  constructor(total, faults) {
    const stretch = Math.floor(total / (faults.length + 1))
    const offsets = samplesOf(fc.nat(stretch / 2), faults.length)
    this.#total = total
    this.#faults = faults.map((strike, index) => ({ strike, at: stretch * (index + 0.5) + offsets[index] }))
  }

  get isPublished() {
    return this.acknowledged.length >= this.#total && this.#faults.length === 0
  }

  allIn(numbers) {
    return numbers.size >= this.acknowledged.length && this.acknowledged.every((one) => numbers.has(one))
  }

  fail = (error) => {
    this.#failure ??= error
  }

  /** A batch of unknown fate is not sent again, so a false acknowledgement cannot hide behind a second copy. */
  publish = async (connection) => {
    const store = await connection.store()
    while (!this.isPublished && !this.#failure && !connection.closing.aborted) {
      if (this.acknowledged.length - this.settled.size > LEAD) await sleep(5)
      else await this.#send(store)
    }
  }

  handle = (job, text) => {
    const number = Number(text)
    this.#runs++
    if (!this.#isStruck && this.settled.size >= this.#faults[0]?.at) this.#strike().catch(this.fail)
    if (fateOf(number) === 'fails once' && job.attempt === 1) throw new Error('not yet')
    if (fateOf(number) === 'poison') job.deadLetter('poison')
    this.settled.add(number)
  }

  async follow(reader) {
    for await (const batch of reader) {
      for (const number of batch.map(textOf).map(Number)) {
        if (this.followed.has(number)) this.repeatedReads.push(number)
        this.followed.add(number)
      }
    }
  }

  async until(condition) {
    const progress = () =>
      `${this.acknowledged.length} acknowledged, ${this.#runs} runs, ${this.settled.size} settled, ${this.followed.size} followed, ${this.#faults.length} faults to go`
    while (!condition()) {
      const before = progress()
      await until(() => this.#failure || condition() || progress() !== before, `progress from ${before}`)
      if (this.#failure) throw this.#failure
      await sleep(10)
    }
  }

  async #send(store) {
    const numbers = Array.from({ length: BATCH }, () => this.#next++)
    this.sending++
    try {
      const outcomes = await store.append(numbers.map((number) => message(TOPIC, `${number}`)))
      outcomes.forEach((outcome, index) => {
        if (!(outcome instanceof HiveError)) this.acknowledged.push(numbers[index])
        else if (!isTransient(outcome)) throw outcome
      })
    } catch (error) {
      if (!isTransient(error)) throw error
      await sleep(20)
    } finally {
      this.sending--
    }
  }

  async #strike() {
    this.#isStruck = true
    await this.#faults[0].strike()
    this.#faults.shift()
    this.#isStruck = false
  }
}

/** Repeats a call until it gives something. A busy machine causes drops and elections of its own. */
export function patiently(call) {
  return until(() =>
    call().catch((error) => {
      if (!isTransient(error)) throw error
    }),
  )
}
