import { describe, expect, test } from 'vitest'
import { storeWire } from '../../src/lib/bus/publish.js'
import { generateFernetKey } from '../../src/lib/crypto/fernet.js'
import { generateJweKey } from '../../src/lib/crypto/jwe-key.js'
import { DIALECT_NAMES } from '../../src/lib/dialect/load.js'
import { recognise } from '../../src/lib/dialect/recognise.js'
import { refusal } from '../crypto/support.js'
import { busTo, first } from '../sdk/support.js'
import { startRedis } from '../support/brokers.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { drained } from '../worker/support.js'
import { EXACT, pathIn, withId } from './support.js'

const TOPIC = 'orders.created'
const SECRETS = {
  autobus: generateFernetKey(),
  walnats: generateFernetKey(),
  redisevents: null,
  lightbus: null,
}

describe.each(DIALECT_NAMES)('%s', (dialect) => {
  test('gives back the topic and the spelling of numbers, under a tenant and a secret', async () => {
    const { [dialect]: secret = generateJweKey() } = SECRETS
    const path = await pathIn(dialect, { tenant: 'acme', secrets: secret ? [secret] : [] })
    const wire = path.outbound(message(TOPIC, EXACT))
    expect(path.pattern(TOPIC).matches(wire.topic)).toBe(true)
    expect(path.under('other').pattern('>').matches(wire.topic)).toBe(false)
    expect(textOf(wire).includes('price')).toBe(!secret)
    const opened = path.inbound(wire)
    expect(opened.topic).toBe(TOPIC)
    for (const number of ['9007199254740993', '10.0', '1e-07']) expect(textOf(opened)).toContain(number)
    if (!secret)
      await expect(pathIn(dialect, { secrets: ['s'] })).rejects.toEqual(
        refusal(/could not open/, 'unsupported'),
      )
  })

  test('is recognised without being asked for', async () => {
    const wire = (await pathIn(dialect)).outbound(
      message(TOPIC, EXACT, { meta: { trace_id: undefined }, notBefore: 1 }),
    )
    expect(recognise(wire) ?? 'raw').toBe(dialect)
  })

  test('stores an id once for each tenant, and a worker sees it', async () => {
    const { url } = await startRedis()
    const connection = await connectionTo(url, { dialect, tenant: 'acme' })
    const duplicates = []
    for (const each of [connection, connection, connection.under('other')]) {
      const receipt = await storeWire(each, each.path.outbound(message(TOPIC, '{}', withId('7'))))
      duplicates.push(receipt.duplicate)
    }
    expect(duplicates).toEqual([false, true, false])
    const { outcomes } = await drained(connection, undefined, { topic: TOPIC })
    // A redisevents entry has no place for an id, so its place in the stream stands in.
    const id = dialect === 'redisevents' ? expect.stringMatching(/^acme\.orders:\d+-\d+$/) : '7'
    expect(outcomes).toMatchObject([{ status: 'handled', topic: TOPIC, id }])
  })

  test('the SDK hears what it publishes, in the mode of the dialect', async () => {
    const bus = await busTo((await startRedis()).url, { dialect })
    // A walnats listener relies on NATS, where stored messages are also live ones.
    const orders = await bus.listen(TOPIC, dialect === 'walnats' ? { persistent: true } : {})
    const receipt = await bus.publish(TOPIC, { id: 7 })
    expect(receipt !== undefined).toBe(['redisevents', 'lightbus', 'walnats'].includes(dialect))
    expect(await first(orders, 1)).toMatchObject([{ topic: TOPIC, data: { id: 7 } }])
  })
})

test.each(['eventhive', 'cloudevents', 'cloudevents-binary', 'lightbus'])(
  'an id in the envelope of %s is the id of the message',
  async (dialect) => {
    const path = await pathIn(dialect)
    const wire = path.outbound(message(TOPIC, '{}', withId('7')))
    expect(wire.headers?.['Nats-Msg-Id']).toBeUndefined()
    expect(path.inbound(wire).headers).toEqual(withId('7').headers)
  },
)

test.each(['autobus', 'redisevents', 'lightbus'])(
  '%s takes only an object, and no headers',
  async (dialect) => {
    const path = await pathIn(dialect)
    for (const payload of ['', 'hello', '[1]', '{"a":', '{"a":1 2}', Buffer.from([0x7b, 0xff, 0x7d])]) {
      expect(() => path.outbound(message(TOPIC, payload))).toThrow(refusal(/JSON object/))
    }
    expect(() => path.outbound(message(TOPIC, '{}', { headers: { Trace: ['a'] } }))).toThrow(
      refusal(/no headers/),
    )
    expect(path.outbound(message(TOPIC, '{}', { headers: { traceparent: ['a'] } })).headers).toBeUndefined()
    expect(textOf(path.inbound(path.outbound(message(TOPIC, '{"a":[NaN]}'))))).toBe('{"a":[NaN]}')
  },
)
