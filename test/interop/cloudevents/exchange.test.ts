// The package has no NATS binding. Its HTTP one has the same JSON format and ce- headers, so that reads and writes here.
import { CloudEvent, HTTP } from 'cloudevents'
import { describe, expect, test } from 'vitest'
import { toHeaders } from '../../../src/lib/message/headers.js'
import { startNats } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { collect, message, textOf, transportTo } from '../../support/connections.js'

const TOPIC = 'orders.created'
const BYTES = Buffer.from([0x00, 0xff, 0x0a, 0x80])
const ATTRIBUTES = { id: '7', source: '/shop', subject: 'order-7', region: 'eu' }

describe.each([
  ['cloudevents', HTTP.structured, () => ({ 'content-type': 'application/cloudevents+json' })],
  [
    'cloudevents-binary',
    HTTP.binary,
    (headers) => ({ ...headers, 'content-type': headers['ce-datacontenttype'] }),
  ],
])('%s', (dialect, serialize, asHttp) => {
  test('the package accepts our events', async () => {
    const { url } = await startNats()
    const wire = await collect(await transportTo(url), TOPIC)
    const meta = Object.entries(ATTRIBUTES).flatMap((pair) => ['--meta', pair.join('=')])
    for (const input of ['{"name":"Zoë"}', BYTES]) {
      const publisher = await hivectl(['publish', TOPIC, '--dialect', dialect, ...meta], { url, input })
      expect(publisher.code, publisher.stderr).toBe(0)
    }

    const [json, binary] = (await wire.first(2)).map((sent, index) => {
      const headers = Object.fromEntries(
        Object.entries(sent.headers ?? {}).map(([name, [value]]) => [name, value]),
      )
      const isBytes = index === 1 && sent.headers
      return HTTP.toEvent({
        headers: asHttp(headers),
        body: isBytes ? Buffer.from(sent.payload) : textOf(sent),
      })
    })
    for (const event of [json, binary]) {
      expect(event.validate()).toBe(true)
      expect(event).toMatchObject({ ...ATTRIBUTES, type: TOPIC })
    }
    expect(json.data).toEqual({ name: 'Zoë' })
    expect(Buffer.from(binary.data)).toEqual(BYTES)
  })

  test("we accept the package's events", async () => {
    const { url } = await startNats()
    const listener = await listening(['listen', TOPIC, '--dialect', dialect, '--count', '3'], { url })
    const events = [
      { datacontenttype: 'application/json', data: { name: 'Zoë' } },
      { datacontenttype: 'text/plain', data: 'hello' },
      { datacontenttype: 'application/octet-stream', data: BYTES },
    ].map((rest) => serialize(new CloudEvent({ ...ATTRIBUTES, type: 'com.shop.order', ...rest })))
    const transport = await transportTo(url)
    await transport.publish(
      events.map(({ body, headers }) => message(TOPIC, body, { headers: toHeaders(headers) })),
    )

    const meta = { ...ATTRIBUTES, type: 'com.shop.order', specversion: '1.0' }
    expect((await listener.ended).records).toMatchObject([
      { meta, data: { name: 'Zoë' } },
      { meta, text: 'hello' },
      { meta, base64: BYTES.toString('base64') },
    ])
  })
})
