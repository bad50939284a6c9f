import { startBenchStream } from '../jetstream.js'
import { checkArrived, linesFile, MILLION, paired, printing, timedBare, timedHivectl } from '../measure.js'

export default async function () {
  const { url, storing } = await startBenchStream()
  const stdin = linesFile(MILLION)
  const publish = await paired(
    3,
    storing(MILLION, () =>
      timedHivectl(['publish', 'bench', '--lines', '--persistent', '--url', url], { stdin }),
    ),
    storing(MILLION, () => timedBare('jetstream-publish.js', [url, 'bench'], { stdin })),
  )
  const replay = await paired(
    3,
    printing(MILLION, (stdout) => timedHivectl(['replay', 'bench', '--url', url], { stdout })),
    async () => {
      const run = await timedBare('jetstream-read.js', [url, 'BENCH'])
      checkArrived(Number(run.stdout), MILLION)
      return run
    },
  )
  return [
    {
      work: 'a million lines to JetStream: time over js.publish in windows',
      value: publish.ratio,
      atMost: 0.25,
      detail: publish.detail,
    },
    {
      work: 'replay to JSONL: rate over a bare ordered consumer',
      value: 1 / replay.ratio,
      atLeast: 0.6,
      detail: replay.detail,
    },
    { work: 'replay of a million: peak memory', value: replay.megabytes, unit: ' MB', atMost: 200 },
  ]
}
