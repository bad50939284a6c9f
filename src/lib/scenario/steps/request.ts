import { request } from '../../bus/request.js'
import { HiveError, hasCode } from '../../errors.js'
import { compileConditions, exactRecord } from '../conditions.js'
import { describeExpected, received } from '../failure.js'
import type { Action } from '../format/steps.js'
import { plainMessage } from '../outgoing.js'
import { Unmet } from '../report.js'
import type { StepContext } from './context.js'

export async function sendRequest(
  action: Action<'request'>,
  { stage, connection }: StepContext,
): Promise<void> {
  const {
    topic,
    reply: data,
    expect = {},
    error,
    within = stage.timeout,
    persistent = stage.persistent,
  } = action
  const judges = await Promise.all([{ data }, expect].map((each) => compileConditions(each, stage.scenario)))
  const expected = describeExpected({ data, ...expect, error })
  const reply = await request(connection, plainMessage(action), { timeout: within, persistent }).catch(
    (failure: unknown) => {
      if (hasCode(failure, 'timeout')) {
        throw new HiveError('timeout', failure.message, {
          hint: 'Check that a service or stub answers, or raise `within`.',
        })
      }
      if (error === undefined || !hasCode(failure, 'remote_error')) throw failure
      // What follows the first colon is the service's own text.
      if (!failure.message.replace(/^[^:]*: /, '').includes(error))
        throw new Unmet(failure.message, { expected, received: [] })
    },
  )
  if (!reply) return
  const differences = judges.flatMap((judge) => judge(reply))
  if (error === undefined && differences.length === 0) {
    return stage.captures.take(action.capture, () => exactRecord(reply))
  }
  throw new Unmet(`the reply from ${topic} ${error === undefined ? 'does not match' : 'is not an error'}`, {
    expected,
    received: [received(reply, differences)],
  })
}
