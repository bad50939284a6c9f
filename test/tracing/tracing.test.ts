import { context, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base'
import { expect, test } from 'vitest'
import { currentContext, defineEvent, defineHandler, withContext } from '../../src/lib/index.js'
import { busTo, first } from '../sdk/support.js'
import { startRedis } from '../support/brokers.js'
import { onEnd } from '../support/cleanup.js'
import { redisClient } from '../support/redis.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'

const TRACE_ID = 'a'.repeat(32)
const CARRIED = {
  correlationId: 'c-1',
  traceparent: `00-${TRACE_ID}-${'b'.repeat(16)}-01`,
  tracestate: 'vendor=1',
}

/** Registers an OpenTelemetry SDK, and returns a way to wait for its spans. */
function recordSpans({ withContextManager = true } = {}) {
  const exporter = new InMemorySpanExporter()
  trace.setGlobalTracerProvider(
    new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
  )
  if (withContextManager) context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
  onEnd(() => {
    trace.disable()
    context.disable()
  })
  return (count) => until(() => exporter.getFinishedSpans().length >= count && exporter.getFinishedSpans())
}

/** Each span as the names that lead to it, sorted. */
function lineages(spans) {
  const lineage = (span) => {
    const parent = spans.find((other) => other.spanContext().spanId === span.parentSpanContext?.spanId)
    return parent ? `${lineage(parent)} > ${span.name}` : span.name
  }
  return spans.map(lineage).sort()
}

/** What another program would get from Redis for the publishes in `send`. */
async function rawPayloads(url, count, send) {
  const client = redisClient(url)
  const payloads = []
  client.on('pmessage', (_pattern, _channel, payload) => payloads.push(payload))
  await client.psubscribe('*')
  await send()
  return until(() => payloads.length >= count && payloads)
}

test.each([true, false])(
  'a call makes spans by the conventions (context manager: %s)',
  async (withContextManager) => {
    const spans = recordSpans({ withContextManager })
    const bus = await busTo()
    await bus.reply('prices.*', () => bus.publish('audit', 1), { group: 'pricing' })
    await withContext(CARRIED, () => bus.request('prices.get', 'A', { id: 'm-1' }))

    const found = await spans(3)
    expect(lineages(found)).toEqual([
      'request prices.get',
      'request prices.get > process prices.*',
      'request prices.get > process prices.* > publish audit',
    ])
    for (const span of found)
      expect([span.spanContext().traceId, span.spanContext().traceState.serialize()]).toEqual([
        TRACE_ID,
        'vendor=1',
      ])
    const [request, process] = ['request', 'process'].map((word) =>
      found.find(({ name }) => name.startsWith(word)),
    )
    expect([request.kind, request.attributes['messaging.operation.type']]).toEqual([
      SpanKind.PRODUCER,
      'send',
    ])
    expect([process.kind, process.links[0].context.spanId]).toEqual([
      SpanKind.CONSUMER,
      request.spanContext().spanId,
    ])
    expect(process.attributes).toEqual({
      'messaging.system': 'memory',
      'messaging.operation.name': 'process',
      'messaging.operation.type': 'process',
      'messaging.destination.name': 'prices.get',
      'messaging.destination.template': 'prices.*',
      'messaging.consumer.group.name': 'pricing',
      'messaging.message.id': 'm-1',
      'messaging.message.conversation_id': 'c-1',
      'messaging.message.body.size': 3,
    })
  },
)

test.each(Object.keys(STORES))('one trace runs through two services and a retry on %s', async (store) => {
  const spans = recordSpans()
  const { url } = await STORES[store](['shop.>'])
  const [ordered, invoiced] = ['shop.ordered', 'shop.invoiced'].map((name) => defineEvent({ name }))
  const [shop, billing, mailer] = [await busTo(url), await busTo(url), await busTo(url)]
  const tracer = trace.getTracer('test')
  const invoice = defineHandler(ordered, { backoff: 1 }, async ({ attempt, data }) => {
    if (attempt === 1) throw new RangeError('the ledger is busy')
    await billing.publish(invoiced, data)
  })
  const mail = defineHandler(invoiced, () => tracer.startSpan('mail').end())
  await billing.work({ group: 'billing', handlers: [invoice] })
  await mailer.work({ group: 'mailer', handlers: [mail] })
  await tracer.startActiveSpan('checkout', (span) =>
    shop.publish(ordered, { id: 7 }).finally(() => span.end()),
  )

  const found = await spans(7)
  const handled = 'checkout > publish shop.ordered > process shop.ordered'
  expect(lineages(found)).toEqual([
    'checkout',
    'checkout > publish shop.ordered',
    handled,
    handled,
    `${handled} > publish shop.invoiced`,
    `${handled} > publish shop.invoiced > process shop.invoiced`,
    `${handled} > publish shop.invoiced > process shop.invoiced > mail`,
  ])
  expect(new Set(found.map((span) => span.spanContext().traceId)).size).toBe(1)
  expect(found.filter(({ name }) => name === 'process shop.ordered')).toMatchObject([
    {
      status: { code: SpanStatusCode.ERROR },
      attributes: { 'hivectl.attempt': 1, 'error.type': 'RangeError' },
    },
    { status: { code: SpanStatusCode.UNSET }, attributes: { 'hivectl.attempt': 2 } },
  ])
})

test('a failed call marks its span', async () => {
  const spans = recordSpans()
  await expect((await busTo()).request('nobody', 1)).rejects.toMatchObject({ code: 'no_responder' })
  expect(await spans(1)).toMatchObject([
    { status: { code: SpanStatusCode.ERROR }, attributes: { 'error.type': 'no_responder' } },
  ])
})

test('with no SDK and no context, a Redis publish is the payload alone', async () => {
  const { url } = await startRedis()
  const bus = await busTo(url)
  expect(await rawPayloads(url, 1, () => bus.publish('orders.created', { id: 7 }))).toEqual(['{"id":7}'])
})

test("eventhive's context travels in its metadata, and is left out when it has none", async () => {
  const { url } = await startRedis()
  const bus = await busTo(url, { dialect: 'eventhive' })
  const bare = await busTo(url, { dialect: 'eventhive', dialectOptions: { removeMetadata: true } })
  const heard = await bus.listen('a/b/c')
  const [wrapped, plain] = await rawPayloads(url, 2, () =>
    withContext(CARRIED, async () => {
      for (const sender of [bus, bare]) await sender.publish('a/b/c', { id: 7 })
    }),
  )
  expect(JSON.parse(wrapped).__eventhive__).toMatchObject({
    correlation_id: 'c-1',
    traceparent: CARRIED.traceparent,
    tracestate: 'vendor=1',
  })
  expect(plain).toBe('{"id":7}')
  expect(withContext((await first(heard, 1))[0], currentContext)).toEqual(CARRIED)
})
