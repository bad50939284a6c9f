import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { closeSync, constants, openSync, readSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { eagerly } from '../../src/lib/cli/output/pipe.js'
import { onEnd } from '../support/cleanup.js'
import { tempFile } from '../support/files.js'

function unreadPipe() {
  const path = tempFile('pipe')
  execFileSync('mkfifo', [path])
  const descriptor = openSync(path, constants.O_RDWR | constants.O_NONBLOCK)
  onEnd(() => closeSync(descriptor))
  const read = () => {
    const room = Buffer.alloc(2 ** 21)
    return room.subarray(0, readSync(descriptor, room))
  }
  const [writeLater, done] = [vi.fn(), vi.fn()]
  return { read, writeLater, done, write: (chunk) => eagerly(descriptor, writeLater)(chunk, 'utf8', done) }
}

test('what a pipe takes is written at once', () => {
  const { write, read, writeLater, done } = unreadPipe()
  write('é\n')
  expect(`${read()}`).toBe('é\n')
  expect(done).toHaveBeenCalledOnce()
  expect(writeLater).not.toHaveBeenCalled()
})

test('a stalled reader is not waited for, and exactly the rest is written later', () => {
  const { write, read, writeLater, done } = unreadPipe()
  const bytes = randomBytes(2 ** 21)
  write(bytes)
  const [rest] = writeLater.mock.calls[0]
  expect(Buffer.concat([read(), rest]).equals(bytes)).toBe(true)
  expect(done).not.toHaveBeenCalled()
})
