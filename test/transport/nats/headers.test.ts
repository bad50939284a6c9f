import { expect, test } from 'vitest'
import { collect, message } from '../../support/connections.js'
import { essence, take } from '../store/fixture.js'
import { FAILURE, startJobs } from './store/support.js'

test.each(['limits', 'workqueue'])(
  "another program's odd header names stop nothing (%s)",
  async (retention) => {
    const { store, transport, read, join, letters } = await startJobs({ retention })
    const live = await collect(transport, 'jobs.a')
    const sent = message('jobs.a', 'a', { headers: { 'Größe in cm': ['1', '2'], Trace: ['a: b'] } })
    await store.append([sent])
    expect({ ...(await live.first(1))[0].headers }).toEqual(sent.headers)
    expect((await read('jobs.a')).map(essence)).toEqual([essence(sent)])
    await (await take(await join('jobs.a')))[0].deadLetter(FAILURE)
    expect(essence((await letters('jobs.a')).all[0].message)).toEqual(essence(sent))
  },
)
