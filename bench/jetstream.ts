import { startNats } from '../test/support/brokers.js'
import { apiTo } from '../test/support/jetstream.js'
import { checkArrived } from './measure.js'

/** A nats-server whose stream BENCH captures `bench`. `storing(count, run)` empties it, then checks what a run stored. */
export async function startBenchStream() {
  const { url } = await startNats({ jetstream: true })
  const api = await apiTo(url)
  await api.call('STREAM.CREATE.BENCH', { name: 'BENCH', subjects: ['bench'] })
  const storing = (count, run) => async () => {
    await api.call('STREAM.PURGE.BENCH')
    const result = await run()
    checkArrived((await api.call('STREAM.INFO.BENCH')).state.messages, count)
    return result
  }
  return { url, api, storing }
}
