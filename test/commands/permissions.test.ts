import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { findProgram } from '../../src/lib/process/find-program.js'
import { LOCKED } from '../provision/roles/support.js'
import { hivectl } from '../support/cli.js'
import { transportTo } from '../support/connections.js'
import { ROOT, tempFile, tempFolder } from '../support/files.js'
import { Running } from '../support/process.js'

const ORDERS = join(ROOT, 'templates/orders.yaml')
const permissions = (args, options) => hivectl(['provision', 'permissions', ...args], options)
const inFolder = (roles, files) => tempFolder({ 'hivectl.yaml': `roles: ${roles}`, ...files })

test('one role as JSON has its prefix and two lists, and neither is empty', async () => {
  const cwd = inFolder('{audit: {subscribe: [orders.>]}}')
  expect((await permissions(['--role', 'audit', '--json'], { cwd })).json).toEqual({
    inbox_prefix: '_INBOX_audit',
    permissions: {
      publish: { allow: ['_INBOX_audit.>'] },
      subscribe: { allow: ['orders.>', '_INBOX_audit.>'] },
    },
  })
})

test.each(['nats', 'redis'])(
  'on %s any password logs in, none is printed, and a user with none is locked',
  async (format) => {
    const passwords = { admin: '4e2abc', 'my-app': `"q' \\ $HOME #x é`, 123: ' 10MB ' }
    const { stdout, stderr } = await permissions(['--format', format], {
      cwd: inFolder('{my-app: {}, "123": {}, locked: {}}'),
      env: {
        HIVECTL_PASSWORD_ADMIN: passwords.admin,
        HIVECTL_PASSWORD_MY_APP: passwords['my-app'],
        HIVECTL_PASSWORD_123: passwords[123],
      },
    })
    expect(stderr).toMatch(/Nobody can log in as locked.*HIVECTL_PASSWORD_LOCKED/)
    const { url } = await LOCKED[format](stdout)
    for (const [user, password] of Object.entries(passwords)) {
      expect(stdout + stderr).not.toContain(password)
      await transportTo(url, { user, password })
    }
    const lock = /password: "(.*)" # locked/.exec(stdout)?.[1] ?? 'x'
    for (const [user, password] of [
      ['admin', 'wrong'],
      ['locked', ''],
      ['locked', lock],
    ]) {
      await expect(transportTo(url, { user, password })).rejects.toMatchObject({ code: 'auth' })
    }
  },
)

test('the orders template runs locked down, with generated passwords', async () => {
  const cwd = tempFolder({ 'secrets/admin': 'kept\r\n \r\n' })
  const { stdout, stderr } = await permissions(['--config', ORDERS, '--passwords', 'secrets'], { cwd })
  const passwordOf = (user) => readFileSync(join(cwd, 'secrets', user), 'utf8').trim()
  expect(stderr).not.toContain('Warning')
  expect(stdout + stderr).not.toContain(passwordOf('billing'))
  expect(statSync(join(cwd, 'secrets/billing')).mode & 0o777).toBe(0o600)
  expect(passwordOf('admin')).toBe('kept')
  const check = await new Running(findProgram('nats-server'), ['-t', '-c', tempFile('users.conf', stdout)])
    .ended
  expect(check.code).toBe(0)

  const { url } = await LOCKED.nats(stdout)
  const as = (user, ...args) =>
    hivectl(args, { url, env: { HIVECTL_CONFIG: ORDERS, NATS_USER: user, NATS_PASSWORD: passwordOf(user) } })
  expect((await as('admin', 'provision', 'apply', '--yes')).code).toBe(0)
  expect((await as('shop', 'publish', 'orders.created', 'order-7', '--persistent')).code).toBe(0)
  const [work, denied] = await Promise.all([
    as('billing', 'work', 'orders.created', '--group', 'billing', '--drain', '--', 'tee', join(cwd, 'seen')),
    as('shop', 'kv', 'get', 'locks', 'a'),
  ])
  expect(work.code).toBe(0)
  expect(readFileSync(join(cwd, 'seen'), 'utf8')).toBe('order-7')
  expect(denied).toMatchObject({ code: 4, stderr: expect.stringMatching(/permission denied.*KV_locks/) })
})

test.each([
  ['{billing: {}}', ['--role', 'biling'], 'Did you mean "billing"?'],
  ['{admin: {}}', [], '--admin NAME'],
  ['{a-b: {}, A_b: {}}', [], 'would share a password'],
  ['{padded: {}}', ['--passwords', '.'], 'ends with a space'],
  ['{blank: {}}', ['--passwords', '.'], 'does not hold one line'],
])('the roles %s with %j exit 2', async (roles, args, text) => {
  const run = await permissions(args, { cwd: inFolder(roles, { blank: '\n', padded: 'x \n' }) })
  expect(run).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(text) })
})
