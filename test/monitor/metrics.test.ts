import { expect, test } from 'vitest'
import { parseMetricsAddress } from '../../src/lib/monitor/metrics/address.js'
import { Metrics } from '../../src/lib/monitor/metrics/metrics.js'
import { IDLE } from '../../src/lib/transport/activity.js'

const valuesOf = (text, name) =>
  Array.from(text.matchAll(new RegExp(`^${name}\\{.*\\} (\\S+)$`, 'gm')), ([, value]) => Number(value))

test('labels are bounded, and the counts still add up', async () => {
  const metrics = new Metrics()
  const groups = []
  for (let index = 0; index < 3000; index++) {
    const error = Object.assign(new Error(), { name: `E${index}` })
    metrics.observe(
      { topic: `t."${index}`, status: 'retried', attempt: 2, time: 0, startedAt: 1, error },
      true,
    )
    groups.push({ ...IDLE, stream: 'S', group: `g${index}`, lag: index })
    if (index === 1000) await metrics.render([])
  }
  const text = await metrics.render(groups)
  for (const [name, most] of [
    ['hivectl_messages_consumed_total', 201],
    ['hivectl_errors_total', 51],
  ]) {
    expect(valuesOf(text, name)).toHaveLength(most)
    expect(valuesOf(text, name).reduce((sum, value) => sum + value)).toBe(3000)
  }
  expect(Math.min(...valuesOf(text, 'hivectl_group_lag_seconds'))).toBe(2500)
  expect(text).toContain('hivectl_consume_latency_seconds_count 0')
  expect(valuesOf(await metrics.render([]), 'hivectl_group_lag_seconds')).toEqual([])
})

test('an address is on loopback unless it names a host', () => {
  expect(['9464', ':9464', '0.0.0.0:1', '[::1]:0'].map(parseMetricsAddress)).toEqual([
    { host: '127.0.0.1', port: 9464 },
    { host: '127.0.0.1', port: 9464 },
    { host: '0.0.0.0', port: 1 },
    { host: '::1', port: 0 },
  ])
  for (const text of ['', 'localhost', '70000', 'http://a:1', '::1:80']) {
    expect(() => parseMetricsAddress(text)).toThrow('is not a port')
  }
})
