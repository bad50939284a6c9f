import { expect, test } from 'vitest'
import { startNats, startRedis } from '../support/brokers.js'
import { hivectl, listening } from '../support/cli.js'
import { collect, message, textOf, transportTo } from '../support/connections.js'
import { tempFolder } from '../support/files.js'
import { redisClient } from '../support/redis.js'
import { STORES } from '../support/stores.js'

test('raw listen suggests a dialect once, and prints the messages as they are', async () => {
  const { url } = await startNats()
  const listener = await listening(['listen', 'a', '--count', '3'], { url })
  const event = { specversion: '1.0', id: '1', source: '/', type: 'a' }
  await (await transportTo(url)).publish([{}, event, event].map((data) => message('a', JSON.stringify(data))))
  const { stderr, records } = await listener.ended
  expect(stderr.match(/--dialect \w+/g)).toEqual(['--dialect cloudevents'])
  expect(records[1].data).toEqual(event)
})

test("--meta goes before a record's, and that before the connector's", async () => {
  const { url } = await startNats()
  const connector = `{url: '${url}', dialect: cloudevents, meta: {source: /shop, subject: s, region: eu}}`
  const cwd = tempFolder({ 'hivectl.yaml': `connectors: {shop: ${connector}}` })
  const wire = await collect(await transportTo(url), 'a')
  const input = '{"topic":"a","meta":{"subject":"own","type":"own"},"data":1}'
  await hivectl(['publish', '--records', '--meta', 'type=a=b', '--meta', 'urgent:=true'], { cwd, input })
  const [sent] = await wire.first(1)
  expect(JSON.parse(textOf(sent))).toMatchObject({
    source: '/shop',
    subject: 'own',
    type: 'a=b',
    urgent: true,
  })

  const refused = await hivectl(['publish', 'a', '1', '--meta', 'source=/shop'], { url })
  expect([refused.code, refused.stderr]).toEqual([
    2,
    expect.stringContaining('raw dialect has no field "source"'),
  ])
})

test('a stored id reaches JetStream though the dialect moves it, and a handler gets the envelope', async () => {
  const { url } = await STORES.jetstream(['a'])
  const run = (command, ...args) =>
    hivectl([command, 'a', '--dialect', 'cloudevents', '-J', ...args], { url })
  await run('publish', '1', '--id', '7')
  expect((await run('publish', '1', '--meta', 'id=7', '--json')).json).toMatchObject({ duplicates: 1 })
  const worker = await run(
    'work',
    '-g',
    'g',
    '--drain',
    '--',
    'sh',
    '-c',
    'echo "[$HIVECTL_ID,$HIVECTL_META]"',
  )
  expect(worker.records).toMatchObject([[7, { type: 'a', pf_attempt: 1 }]])
})

test('an option of another dialect is refused', async () => {
  const { code, stderr } = await hivectl([
    'publish',
    'OrderPlaced',
    '{}',
    '--namespace',
    'shop',
    '--url',
    'memory://',
  ])
  expect([code, stderr]).toEqual([2, expect.stringContaining('Add --dialect autobus')])
})

test('purging one topic does not take the others of its stream along', async () => {
  const { url } = await startRedis()
  await redisClient(url).xadd('jobs', '*', 'action', 'a')
  const purge = (topic) =>
    hivectl(['stream', 'purge', 'jobs', '--topic', topic, '--dialect', 'redisevents', '--yes', '--json'], {
      url,
    })
  expect((await purge('jobs.b')).code).toBe(2)
  expect((await purge('jobs.*')).json).toMatchObject({ purged: 1 })
})

test("a scenario follows the dialect's mode and calls", async () => {
  const scenario = `
    stubs:
      - {topic: auth.check, reply: true}
      - {topic: auth.added, publish: {topic: auth.welcomed, data: {ok: true}}}
    steps:
      - publish: {topic: auth.added, data: {}, meta: {version: 2}}
      - expect: {topic: auth.added, where: 'meta.version == \`2\`', within: 30s}
      - expect: {topic: auth.welcomed, data: {ok: true}, within: 30s}
      - request: {topic: auth.check, data: {}, reply: true, within: 30s}`
  const options = { url: (await startRedis()).url, cwd: tempFolder({ 'auth.yaml': scenario }) }
  const { code, stdout, stderr } = await hivectl(['test', 'auth.yaml', '--dialect', 'lightbus'], options)
  expect(code, stdout + stderr).toBe(0)
})
