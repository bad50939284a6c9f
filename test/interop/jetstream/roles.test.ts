import { dirname } from 'node:path'
import { execa } from 'execa'
import { beforeAll, describe, expect, test } from 'vitest'
import { declaredGrants } from '../../../src/lib/provision/roles/declared.js'
import { permissionsFor } from '../../../src/lib/transport/nats/accounts/permissions.js'
import { describeRoles, SHOP } from '../../provision/roles/suite.js'
import { LOCKED, logIn, ODD_ROLES, PASSWORD, rulesOf } from '../../provision/roles/support.js'
import { configOf } from '../../provision/support.js'
import { cleanEnv } from '../../support/cli.js'
import { tempFile, tempFolder } from '../../support/files.js'
import { currentNatsServer, goBinary, natsCli } from '../support/go.js'

let server
let nats
let nsc

beforeAll(async () => {
  server = await currentNatsServer()
  nats = await natsCli()
  nsc = await goBinary('nsc', 'github.com/nats-io/nsc/v2@v2.15.0')
})

/** Runs programs that keep all their files in one new folder. */
function isolated(more = {}) {
  const home = tempFolder()
  const env = { ...cleanEnv(home), XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, ...more }
  return execa({ cwd: home, env, extendEnv: false, stdin: 'ignore' })
}

describe('on a current nats-server', () => describeRoles('nats', () => server))

test("the nats CLI can use a role's bucket", async () => {
  const { url } = await LOCKED.nats(await rulesOf('nats', SHOP), server)
  await (await logIn(url, SHOP, 'admin')).store()
  const run = isolated({ NATS_URL: url, NATS_USER: 'billing', NATS_PASSWORD: PASSWORD })
  const kv = async (...args) => (await run(nats, ['--inbox-prefix', '_INBOX_billing', 'kv', ...args])).stdout
  await kv('put', 'locks', 'order', 'mine')
  expect(await kv('get', 'locks', 'order', '--raw')).toBe('mine')
  expect(await kv('ls', 'locks')).toBe('order')
})

test.each([
  ['billing', SHOP],
  ['odd', ODD_ROLES],
])('nsc gives %s exactly its permissions', async (role, yaml) => {
  const run = isolated({ PATH: `${dirname(nsc)}:${process.env.PATH}`, NSC_NO_GITHUB_UPDATES: '1' })
  await run(nsc, ['add', 'operator', 'works'])
  for (const account of ['shop', 'other']) await run(nsc, ['add', 'account', account])
  await run('sh', [tempFile('users.sh', await rulesOf('nsc', yaml)), '--account', 'shop'])
  const claims = async (user) =>
    JSON.parse((await run(nsc, ['describe', 'user', user, '--account', 'shop', '--json'])).stdout).nats
  const { publish, subscribe } = permissionsFor(declaredGrants(configOf(yaml)).get(role))
  const { pub, sub } = await claims(role)
  expect([pub.allow.toSorted(), sub.allow.toSorted()]).toEqual([
    publish.allow.toSorted(),
    subscribe.allow.toSorted(),
  ])
  expect(await claims('admin')).toMatchObject({ pub: {}, sub: {} })
})
