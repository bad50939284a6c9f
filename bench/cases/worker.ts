import { join } from 'node:path'
import { ROOT } from '../../test/support/files.js'
import { startBenchStream } from '../jetstream.js'
import { checkArrived, linesFile, paired, timedBare, timedHivectl, timedNode } from '../measure.js'

const COUNT = 300_000
/** For both sides: half of the server's default limit on unacknowledged messages. */
const BATCH = 500

export default async function () {
  const { url, api, storing } = await startBenchStream()
  const stdin = linesFile(COUNT)
  await storing(COUNT, () =>
    timedHivectl(['publish', 'bench', '--lines', '--persistent', '--url', url], { stdin }),
  )()
  let groups = 0
  const working = (time, program) => async () => {
    const group = `group-${++groups}`
    const run = await time(program, [url, group, `${COUNT}`, `${BATCH}`])
    checkArrived(Number(run.stdout), COUNT)
    checkArrived((await api.call(`CONSUMER.INFO.BENCH.${group}`)).ack_floor.stream_seq, COUNT)
    return run
  }
  const { ratio, detail } = await paired(
    3,
    working(timedNode, join(ROOT, 'bench/programs/typed-worker.js')),
    working(timedBare, 'jetstream-work.js'),
  )
  return [
    {
      work: 'a JetStream worker with a typed, empty handler: rate over a bare consume, parse and ack loop',
      value: 1 / ratio,
      atLeast: 0.7,
      detail,
    },
  ]
}
