import fc from 'fast-check'
import stringWidth from 'string-width'
import { expect, test } from 'vitest'
import { paletteFor } from '../../src/lib/cli/output/style.js'
import { describeMessage, preview } from '../../src/lib/tui/message.js'
import { formatAge, formatWithin, sparkline } from '../../src/lib/tui/numbers.js'
import { clipStart, fit, plain, wrapExactly } from '../../src/lib/tui/text.js'
import { message } from '../support/connections.js'
import { forAll } from '../support/properties.js'

const palette = paletteFor({ isTTY: true }, {})
const PIECES = ['a', ' ', '日', 'e\u0301', '👍🏽', '👨‍👩‍👧', '🇩🇪', '❤️', '▅', palette.red('red語')]

test('text is fitted and wrapped by columns, and loses nothing in wrapping', () =>
  forAll(
    fc.tuple(fc.array(fc.constantFrom(...PIECES), { maxLength: 30 }), fc.integer({ min: 2, max: 20 })),
    ([pieces, width]) => {
      const text = pieces.join('')
      const lines = wrapExactly(text, width)
      expect(stringWidth(fit(text, width))).toBe(width)
      expect(plain(lines.join(''))).toBe(plain(text))
      for (const line of [...lines, clipStart(plain(text), width)])
        expect(stringWidth(line)).toBeLessThanOrEqual(width)
    },
  ))

test('no bytes put a control character on the screen', () =>
  forAll(fc.oneof(fc.uint8Array(), fc.string({ unit: 'binary-ascii' }), fc.json()), (bytes) => {
    const shown = message(`${Buffer.from(bytes)}`, bytes, { time: 0, headers: { '\x1b': ['\x07'] } })
    const lines = [preview(shown.payload, 10, palette), ...describeMessage(shown, 40, palette)]
    expect(plain(lines.join(''))).not.toMatch(/\p{Cc}/u)
  }))

test('a long payload is cut between characters, and says what is left', () => {
  const lines = describeMessage(message('a', '語'.repeat(30_000), { time: 0 }), 80, palette).map(plain)
  expect(lines.slice(-2)).toEqual(['語'.repeat(5), '… 23.9 KiB more'])
})

test('numbers are short', () => {
  expect([0, 0.44, 9.96, 185, 7260, 190_000].map(formatAge)).toEqual([
    '0s',
    '0.4s',
    '10s',
    '3m05s',
    '2h01m',
    '2d04h',
  ])
  expect([formatWithin(9999, 5), formatWithin(12_345_678, 5)]).toEqual(['9,999', '12.3M'])
  expect([sparkline([0, 1, 4, 8]), sparkline([1], 8)]).toEqual([' ▁▄█', '▁'])
})
