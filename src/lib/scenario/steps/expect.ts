import { storedMode } from '../../bus/mode.js'
import { HiveError } from '../../errors.js'
import { TopicPattern } from '../../message/topic.js'
import { counted } from '../../units/count.js'
import { formatDuration } from '../../units/duration.js'
import { compileConditions, exactRecord, type Judge } from '../conditions.js'
import { describeExpected, received } from '../failure.js'
import type { Conditions } from '../format/parts.js'
import type { Action } from '../format/steps.js'
import { type Difference, type Received, Unmet } from '../report.js'
import { difference } from '../subset.js'
import type { Arrival } from '../watch/view.js'
import { patiently, type WatchContext } from './context.js'

const MOST_SHOWN = 3
const QUIET_TIME = 500

type Noun = 'message' | 'dead letter'

/** A judge that remembers, since a waiting step sees the same messages again and again. */
type Matcher = (arrival: Arrival) => Difference[]

export async function expectMessages(action: Action<'expect'>, context: WatchContext): Promise<void> {
  const { topic, in_order: entries } = action
  const common = await judgeOf(action, context)
  const matchers: Matcher[] = []
  for (const entry of entries ?? [{}]) {
    const own = await judgeOf({ ...entry, topic: entry.topic ?? '>' }, context)
    if (entry.topic && !patternOf(topic, context).overlaps(patternOf(entry.topic, context))) {
      throw new HiveError('config', `${entry.topic} lies outside the step's topic ${topic}`, {
        hint: "Make the step's topic a pattern that covers every entry of in_order.",
      })
    }
    matchers.push(matcherOf(common, own))
  }
  await take(action, matchers, 'message', context)
}

export async function expectDeadLetters(
  action: Action<'expect_dead_letter'>,
  context: WatchContext,
): Promise<void> {
  const { error, attempts } = action
  const facts: Judge = ({ extra }) => {
    const letter = extra?.dead_letter as { error: string; attempts: number }
    return [
      ...(error === undefined || letter.error.includes(error)
        ? []
        : [difference('error', error, letter.error)]),
      ...((attempts ?? letter.attempts) === letter.attempts
        ? []
        : [difference('attempts', attempts, letter.attempts)]),
    ]
  }
  await take(action, [matcherOf(await judgeOf(action, context), facts)], 'dead letter', context)
}

export async function expectNone(action: Action<'expect_none'>, context: WatchContext): Promise<void> {
  const { stage, view } = context
  const matcher = matcherOf(await judgeOf(action, context))
  const find = async (): Promise<Arrival[] | undefined> => {
    const found = (await view.look(action.topic)).filter(
      (arrival) => !view.taken.has(arrival.key) && matcher(arrival).length === 0,
    )
    return found.length > 0 ? found : undefined
  }
  const found = await patiently(action.within ?? QUIET_TIME, stage.signal, find, view.changed)
  if (!found) return checkNoneDropped(action.topic, context)
  throw new Unmet(`expected no message on ${action.topic}, and got ${found.length}`, {
    expected: `none like ${describeExpected(action)}`,
    received: found.slice(0, MOST_SHOWN).map(({ message }) => received(message, [])),
  })
}

/** What could not be read may have been the very message that must not come. */
function checkNoneDropped(topic: string, { stage, connection }: WatchContext): void {
  const pattern = connection.path.pattern(topic)
  for (const [wireTopic, reason] of stage.dropped) {
    if (!pattern.matches(wireTopic) || stage.droppedBefore.has(wireTopic)) continue
    throw new HiveError('unmet', `expected no message on ${topic}, and got one that was dropped: ${reason}`)
  }
}

/** Takes the earliest free messages that meet the matchers in turn, or `count` that meet the only one. */
async function take(
  action: Pick<Action<'expect'>, 'topic' | 'count' | 'within' | 'capture' | 'persistent'>,
  matchers: readonly Matcher[],
  noun: Noun,
  context: WatchContext,
): Promise<void> {
  const { stage, view } = context
  const { topic, count = matchers.length, within = stage.timeout } = action
  let arrivals: readonly Arrival[] = []
  let chosen: Arrival[] = []
  const next = (): Matcher => matchers[Math.min(chosen.length, matchers.length - 1)] as Matcher
  const choose = async (): Promise<Arrival | undefined> => {
    arrivals = await view.look(topic)
    chosen = []
    for (const arrival of arrivals) {
      if (view.taken.has(arrival.key) || next()(arrival).length > 0) continue
      if (chosen.push(arrival) === count) return arrival
    }
    return undefined
  }
  const last = await patiently(within, stage.signal, choose, view.changed)
  if (last) {
    for (const { key } of chosen) view.taken.set(key, stage.line)
    return stage.captures.take(action.capture, () => exactRecord(last.message))
  }
  const got =
    count === 1 ? `no matching ${noun}` : `${chosen.length} of ${counted(count, `matching ${noun}`)}`
  const counts = new Set(chosen)
  const others = arrivals.filter((arrival) => !counts.has(arrival))
  const isSilent = !arrivals.some(({ message }) => patternOf(topic, context).matches(message.topic))
  throw new Unmet(
    `got ${got} on ${topic}${matchers.length > 1 ? ' in order' : ''} in ${formatDuration(within)}`,
    { expected: describeExpected(action), received: nearest(others, next(), context) },
    isSilent
      ? silenceHint(
          noun,
          storedMode(context.connection, 'listen', action.persistent ?? stage.persistent),
          context,
        )
      : undefined,
  )
}

function silenceHint(noun: Noun, persistent: boolean | undefined, { connection }: WatchContext): string {
  if (noun === 'dead letter')
    return "Check the group's name, and that its attempts and backoff fit in `within`."
  if (persistent) return 'Nothing was stored on that topic.'
  const mayBeStored = connection.transport.capabilities.store !== undefined
  return `Nothing came on that topic.${mayBeStored ? ' For stored messages, add persistent: true.' : ''}`
}

function nearest(arrivals: readonly Arrival[], matcher: Matcher, { view }: WatchContext): Received[] {
  const distance = (arrival: Arrival): number =>
    matcher(arrival).reduce((sum, { field }) => sum + (field === 'topic' ? 1000 : 1), 0)
  return arrivals
    .toSorted((one, other) => distance(one) - distance(other))
    .slice(0, MOST_SHOWN)
    .map((arrival) => {
      const line = view.taken.get(arrival.key)
      const early = distance(arrival) === 0 ? 'came too early' : undefined
      return received(arrival.message, matcher(arrival), line ? `taken by the step on line ${line}` : early)
    })
}

async function judgeOf(conditions: Conditions & { topic: string }, context: WatchContext): Promise<Judge> {
  const pattern = patternOf(conditions.topic, context)
  const judge = await compileConditions(conditions, context.stage.scenario)
  return (message) => [
    ...(pattern.matches(message.topic) ? [] : [difference('topic', pattern.text, message.topic)]),
    ...judge(message),
  ]
}

function matcherOf(...judges: Judge[]): Matcher {
  const verdicts = new Map<string, Difference[]>()
  return ({ key, message }) => {
    const verdict = verdicts.get(key) ?? judges.flatMap((judge) => judge(message))
    verdicts.set(key, verdict)
    return verdict
  }
}

function patternOf(topic: string, { connection }: WatchContext): TopicPattern {
  return new TopicPattern(topic, connection.path.dialect.separator)
}
