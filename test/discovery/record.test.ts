// Opens no socket. The tests that send multicast are in test/interop/discovery/.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { asksFor, placeOf, readPlace, recordsOf, serviceName, urlOf } from '../../src/lib/discovery/record.js'
import { forAll, soupOf } from '../support/properties.js'

const SERVICE = 'hive._eventhive._tcp.local'
const [HOST, SENDER] = ['192.0.2.1', '192.0.2.2']

function urlIn(records) {
  const place = readPlace(SERVICE, records, SENDER, (address) => address === HOST)
  return place && urlOf(place)
}

const text = (entries) => [
  { type: 'TXT', name: SERVICE, ttl: 120, data: entries.map((one) => Buffer.from(one)) },
]

test('the records hold the address, and no token from the URL', () => {
  const records = recordsOf(
    serviceName('hive'),
    placeOf('wss://hunter2@127.0.0.1:443/bus?token=hunter2', HOST),
  )
  expect(records).toMatchObject([
    { type: 'PTR', name: '_eventhive._tcp.local', data: SERVICE },
    { type: 'SRV', name: SERVICE, data: { target: SERVICE, port: 443 } },
    { type: 'TXT', name: SERVICE, data: [`host=${HOST}`, 'port=443', 'endpoint=/bus', 'scheme=wss'] },
    { type: 'A', name: SERVICE, data: HOST },
  ])
  expect(JSON.stringify(records)).not.toContain('hunter2')
  expect(urlIn(records)).toBe(`wss://${HOST}:443/bus`)
})

test('a name matches in any case, and a withdrawal or another name is no answer', () => {
  const place = placeOf('ws://127.0.0.1:9/pubsub', HOST)
  expect(urlIn(recordsOf(serviceName('HIVE'), place))).toBe(`ws://${HOST}:9/pubsub`)
  expect(urlIn(recordsOf(SERVICE, place, 0))).toBeUndefined()
  expect(urlIn(recordsOf(serviceName('other'), place))).toBeUndefined()
})

test.each([
  [[`host=${HOST}`, 'port=9'], `ws://${HOST}:9/pubsub`],
  [[`host=${HOST}`, 'port=9', 'endpoint=bus', 'port=10', 'token=t'], `ws://${HOST}:9/bus`],
  [['host=127.0.0.1', 'port=9'], `ws://${SENDER}:9/pubsub`],
  [['host=hub.invalid', 'port=9'], `ws://${SENDER}:9/pubsub`],
  [[], undefined],
  [['port=0'], undefined],
  [['port=65536'], undefined],
  [['port=0x50'], undefined],
  [['port=9', 'scheme=redis'], undefined],
  [['port=9', 'endpoint=/a?token=t'], undefined],
  [['port=9', 'endpoint=@hub.invalid/'], undefined],
  [['port=9', 'endpoint=/\u001b[2J'], undefined],
])('%j is read as %s', (entries, url) => {
  expect(urlIn(text(entries))).toBe(url)
})

test('no record leads to another host, or carries a login', () => {
  const value = soupOf('/', '@', '?', '#', '\\', ':', '..', '%2f', '\n', 'a', '9', 'ws', HOST)
  return forAll(fc.tuple(value, value), ([host, endpoint]) => {
    const url = urlIn(text([`host=${host}`, 'port=9', `endpoint=${endpoint}`]))
    if (!url) return
    const { origin, username, search } = new URL(url)
    expect([origin, username, search]).toEqual([`ws://${host === HOST ? HOST : SENDER}:9`, '', ''])
  })
})

test('a hub answers questions for itself and for a list of hubs', () => {
  expect(asksFor(SERVICE, { name: SERVICE, type: 'SRV' })).toBe(true)
  expect(asksFor(SERVICE, { name: '_eventhive._tcp.local', type: 'PTR' })).toBe(true)
  expect(asksFor(SERVICE, { name: `other.${SERVICE}`, type: 'TXT' })).toBe(false)
})

test.each(['', 'a..b', '.a', 'a\nb', 'é'.repeat(32)])('%j cannot be a name', (name) => {
  expect(() => serviceName(name)).toThrow('cannot be the name of a hub')
})

test('a path that does not fit a record is refused', () => {
  expect(() => placeOf(`ws://127.0.0.1:9/${'a'.repeat(246)}`, HOST)).toThrow('cannot be announced')
})
