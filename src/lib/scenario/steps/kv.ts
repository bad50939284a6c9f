import { openBucket } from '../../kv/open.js'
import type { Recordable } from '../../message/record.js'
import { formatDuration } from '../../units/duration.js'
import { compileConditions, exactRecord } from '../conditions.js'
import { describeExpected, received } from '../failure.js'
import type { Action } from '../format/steps.js'
import { payloadOf } from '../outgoing.js'
import { Unmet } from '../report.js'
import { pauseBetweenLooks } from '../watch/view.js'
import { patiently, type StepContext } from './context.js'

export async function useBucket(action: Action<'kv'>, { stage, connection }: StepContext): Promise<void> {
  const { key, put, expect, within = stage.timeout } = action
  const bucket = await openBucket(connection, action.bucket)
  if (put) return void (await bucket.put(key, payloadOf(put)))
  if (action.delete) return bucket.delete(key)

  const judge = await compileConditions(expect ?? {}, stage.scenario)
  let found: Recordable | undefined
  const look = async (): Promise<true | undefined> => {
    const entry = await bucket.get(key)
    found = entry && { topic: key, payload: entry.value, time: entry.time }
    return (expect ? found && judge(found).length === 0 : !found) || undefined
  }
  const held = await patiently(within, stage.signal, look, pauseBetweenLooks)
  const value = found
  if (held) return value && stage.captures.take(action.capture, () => exactRecord(value))
  const state = value ? (expect ? 'does not match' : 'still has a value') : 'has no value'
  throw new Unmet(`${key} in bucket ${action.bucket} ${state} after ${formatDuration(within)}`, {
    expected: expect ? describeExpected(expect) : 'no value',
    received: value ? [received(value, judge(value))] : [],
  })
}
