import fc from 'fast-check'
import { expect, test } from 'vitest'
import { LONGEST_LINE, readLines } from '../../src/lib/input/lines.js'
import { decodeText, LARGEST_TEXT_FILE, readTextFile } from '../../src/lib/input/text.js'
import { tempFile } from '../support/files.js'
import { forAll } from '../support/properties.js'

const TEXT = 'Zoë\n\n🐝 two \n'
const VARIANTS = {
  plain: Buffer.from(TEXT),
  'a byte-order mark': Buffer.from(`\ufeff${TEXT}`),
  CRLF: Buffer.from(TEXT.replaceAll('\n', '\r\n')),
  "PowerShell's UTF-16": Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'big-endian UTF-16': Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16(),
}

async function linesOf(chunks) {
  const lines = []
  for await (const batch of readLines(chunks, 'input')) lines.push(...batch)
  return lines
}

test.each(Object.entries(VARIANTS))('text with %s reads the same, however it is cut', async (_, bytes) => {
  expect(decodeText(bytes, 'input')).toBe(TEXT)
  await forAll(
    fc.array(fc.nat(bytes.length)),
    async (cuts) => {
      const ends = [0, ...cuts.sort((a, b) => a - b), bytes.length]
      const lines = await linesOf(ends.slice(1).map((end, index) => bytes.subarray(ends[index], end)))
      expect(lines.map(({ number, bytes }) => [number, `${bytes}`])).toEqual([
        [1, 'Zoë'],
        [3, '🐝 two '],
      ])
    },
    50,
  )
})

test('lines keep bytes that are not text, and the last needs no end', async () => {
  expect(await linesOf([Buffer.from([0x00, 0xff, 0x80, 0x0a, 0x61])])).toEqual([
    { number: 1, bytes: Buffer.from([0x00, 0xff, 0x80]) },
    { number: 2, bytes: Buffer.from('a'), unterminated: true },
  ])
})

test('a chunk of many short lines comes in bounded batches, with every line in order', async () => {
  const numbers = Array.from({ length: 2500 }, (_, index) => index + 1)
  const batches = []
  for await (const batch of readLines([Buffer.from(`${numbers.join('\n')}\n`)], 'input')) batches.push(batch)
  expect(batches.map(({ length }) => length)).toEqual([1000, 1000, 500])
  expect(batches.flat().map(({ number, bytes }) => [number, Number(bytes)])).toEqual(
    numbers.map((n) => [n, n]),
  )
})

test('an encoding is never guessed', async () => {
  expect(() => decodeText(Buffer.from('a\nZoë', 'latin1'), 'x.yaml')).toThrow('x.yaml:2 is not valid UTF-8')
  expect(() => decodeText(Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 'x')).toThrow('UTF-32')
  await expect(linesOf([Buffer.from('abc\n', 'utf16le')])).rejects.toThrow('UTF-16 with no byte-order mark')
})

test('a line with no end in sight is refused', async () => {
  const chunk = Buffer.alloc(LONGEST_LINE / 64, 'x')
  await expect(linesOf([Buffer.from('first\n'), ...Array(65).fill(chunk)])).rejects.toThrow(
    'input:2 is longer than 128 MiB',
  )
})

test('a line of spaces is blank, and any other keeps its spaces', async () => {
  const lines = await linesOf([Buffer.from('a\n \t\r\n b \n  ')])
  expect(lines.map(({ bytes }) => `${bytes}`)).toEqual(['a', ' b '])
})

test('lines that end in CR alone are not taken for one line', async () => {
  await expect(linesOf([Buffer.from('a\rb\r')])).rejects.toThrow('carriage returns but no line feed')
  expect(`${(await linesOf([Buffer.from('a\rb\n')]))[0].bytes}`).toBe('a\rb')
})

test('a text file is read up to its limit, and refused past it', async () => {
  const read = (size) => readTextFile(tempFile('big', Buffer.alloc(size, 'x')), 'config file')
  expect((await read(LARGEST_TEXT_FILE)).length).toBe(LARGEST_TEXT_FILE)
  await expect(read(LARGEST_TEXT_FILE + 1)).rejects.toThrow('is over 16 MiB')
})
