import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkTopic, TopicPattern } from '../../src/lib/message/topic.js'
import { forAll, orClearError, soupOf } from '../support/properties.js'

const patterns = fc
  .tuple(fc.array(fc.constantFrom('a', 'b', '*'), { maxLength: 2 }), fc.constantFrom('a', 'b', '*', '>'))
  .map(([head, last]) => new TopicPattern([...head, last].join('.')))

const longer = (topics) => topics.flatMap((topic) => ['a', 'b', 'c'].map((token) => `${topic}.${token}`))
const ONE_TOKEN = ['a', 'b', 'c']
const TOPICS = [
  ONE_TOKEN,
  longer(ONE_TOKEN),
  longer(longer(ONE_TOKEN)),
  longer(longer(longer(ONE_TOKEN))),
].flat()

test.each(['', 'a..b', '.a', 'a.', 'a b', 'a\r\nPUB x', 'a\u0000', 'a.>.b'])('%j is no pattern', (text) => {
  expect(() => new TopicPattern(text)).toThrow(/is not a valid topic/)
})

test('a wildcard is a whole token, and cannot be published to', () => {
  expect(() => checkTopic('a.*')).toThrow(/wildcard/)
  expect(() => checkTopic('a/>', '/')).toThrow(/wildcard/)
  expect(new TopicPattern('a*.b>')).toMatchObject({ isLiteral: true, prefix: 'a*.b>' })
})

test('matching agrees with a regular expression', () =>
  forAll(patterns, (pattern) => {
    const expression = new RegExp(
      `^${pattern.text.replaceAll('.', '\\.').replaceAll('*', '[^.]+').replace('>', '.+')}$`,
    )
    expect(TOPICS.filter((topic) => pattern.matches(topic))).toEqual(
      TOPICS.filter((topic) => expression.test(topic)),
    )
  }))

test('covering and overlapping agree with matching', () =>
  forAll(fc.tuple(patterns, patterns), ([one, other]) => {
    const others = TOPICS.filter((topic) => other.matches(topic))
    expect(one.covers(other)).toBe(others.every((topic) => one.matches(topic)))
    expect(one.overlaps(other)).toBe(others.some((topic) => one.matches(topic)))
  }))

test('any text is a pattern that covers itself, or a clear error', () =>
  forAll(soupOf('a', '.', '*', '>', ' ', '/', 'é', '\n'), (text) => {
    const pattern = orClearError(() => new TopicPattern(text))
    if (pattern) expect(pattern.covers(pattern)).toBe(true)
  }))
