import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { hivectl } from '../support/cli.js'
import { tempFile, tempFolder } from '../support/files.js'

const KEY_LINE = /^hivekey1_[\w-]{43}\n$/

test('prints a new key each time, and nothing else', async () => {
  const [first, second] = await Promise.all([hivectl(['keygen']), hivectl(['keygen'])])
  expect(first).toMatchObject({ code: 0, stdout: expect.stringMatching(KEY_LINE), stderr: '' })
  expect(second.stdout).not.toBe(first.stdout)
})

test('makes a Fernet key, as JSON', async () => {
  const { json } = await hivectl(['keygen', '--type', 'fernet', '--json'])
  expect(json).toEqual({ type: 'fernet', key: expect.stringMatching(/^[\w-]{43}=$/) })
})

test('writes a private file without printing the key, and never overwrites it', async () => {
  const file = tempFile('bus.key')
  const written = await hivectl(['keygen', '--out', file, '--json'])
  const key = readFileSync(file, 'utf8')
  expect(key).toMatch(KEY_LINE)
  expect(statSync(file).mode & 0o777).toBe(0o600)
  expect(written.json).toEqual({ type: 'jwe', file })
  expect(written.stderr).not.toContain(key.trim())

  const again = await hivectl(['keygen', '--out', file])
  expect(again).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('already exists') })
  expect(readFileSync(file, 'utf8')).toBe(key)
})

test('says why it cannot write', async () => {
  const { code, stderr } = await hivectl(['keygen', '--out', join(tempFolder(), 'missing/bus.key')])
  expect(code).toBe(2)
  expect(stderr).toContain('no such file or folder')
})
