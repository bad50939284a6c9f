import { expect, test } from 'vitest'
import { startHub } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { tempFolder } from '../../support/files.js'

const urlOf = (hub) => /^Listening on (\S+)/m.exec(hub.stderr)[1]

test('plain serve runs the hub, says where, and stops in order', async () => {
  const hub = await listening(['serve', '--port', '0'], { env: { HIVECTL_HUB_TOKEN: 'sesame' } })
  const url = urlOf(hub)
  expect(url).toMatch(/^ws:\/\/127\.0\.0\.1:\d+\/pubsub$/)
  const listener = await listening(['listen', 'a.*', '--token', 'sesame'], { url })
  expect((await hivectl(['publish', 'a.b', 'refused'], { url })).code).toBe(3)
  expect((await hivectl(['publish', 'a.b', 'hello', '--token', 'sesame'], { url })).code).toBe(0)
  await listener.says('hello')
  expect(await hub.stop()).toMatchObject({ code: 0, stdout: '', stderr: `Listening on ${url}\n` })
  await listener.says('the hub stopped')
})

test('a port in use is a clear error', async () => {
  const { port } = await startHub()
  const second = await hivectl(['serve', 'hub', '--port', `${port}`])
  expect(second.code).toBe(2)
  expect(second.stderr).toContain(`127.0.0.1:${port}: the port is in use`)
})

test("the config's servers give the defaults, and flags win", async () => {
  const servers = 'servers: {a: {init: {port: 0, endpoint: /a}}, b: {init: {port: 0, endpoint: /b}}}'
  const cwd = tempFolder({ 'hivectl.yaml': servers })
  expect(urlOf(await listening(['serve', 'hub', '--name', 'b'], { cwd }))).toMatch(/\/b$/)
  expect(urlOf(await listening(['serve', 'hub', '--name', 'b', '--path', '/c'], { cwd }))).toMatch(/\/c$/)
  expect(await hivectl(['serve', 'hub'], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--name: a, b'),
  })
})
