import fc from 'fast-check'
import { expect, test } from 'vitest'
import { prettyMessage } from '../../src/lib/cli/output/pretty.js'
import { paletteFor } from '../../src/lib/cli/output/style.js'
import { message } from '../support/connections.js'
import { forAll, soupOf } from '../support/properties.js'

const time = new Date(2026, 0, 5, 10, 0, 0, 123).getTime()
const plain = paletteFor({ isTTY: false }, {})
const shown = (payload, fields, width = 80) =>
  prettyMessage(message('a.b', payload, { time, ...fields }), plain, width)

test('a short message is one line, with its numbers as sent', () => {
  expect(shown('{"id":9007199254740993,"x":[1.0,{}]}')).toBe(
    '2026-01-05 10:00:00.123 a.b {"id": 9007199254740993, "x": [1.0, {}]}',
  )
})

test('a long message is indented under its headers', () => {
  expect(
    shown('{"items":[1,2],"none":[]}', { seq: '7', headers: { Trace: ['a', 'b'] } }, 20).split('\n'),
  ).toEqual([
    '2026-01-05 10:00:00.123 a.b #7',
    '  Trace: a',
    '  Trace: b',
    '  {',
    '    "items": [',
    '      1,',
    '      2',
    '    ],',
    '    "none": []',
    '  }',
  ])
})

test('binary is a bounded hex dump', () => {
  expect(shown([0x00, 0xff, 0x41])).toMatch(/binary, 3 B\n {2}0000 {2}00 ff 41 +\.\.A$/)
  expect(shown(Buffer.alloc(10_000, 0xff)).split('\n')).toHaveLength(19)
})

test('no control character gets through a topic, a header or a payload', () =>
  forAll(
    fc.tuple(soupOf('\u001b[2J', '\u009b', '\u202e', '\r', '\u0007', '\u007f', 'a'), fc.boolean()),
    ([text, asJson]) => {
      const output = shown(asJson ? JSON.stringify({ [text]: text }) : text, {
        topic: text,
        headers: { [text]: [text] },
      })
      expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u)
    },
  ))

test.each([
  [true, {}, true],
  [true, { NO_COLOR: '1' }, false],
  [true, { TERM: 'dumb' }, false],
  [false, {}, false],
  [false, { FORCE_COLOR: '1' }, true],
])('a terminal: %s, with %j, is coloured: %s', (isTTY, env, coloured) => {
  expect(paletteFor({ isTTY }, env).red('x') !== 'x').toBe(coloured)
})
