import { startCountedNats } from '../counted-nats.js'
import { linesFile, MILLION, paired, payload, timedBare, timedHivectl } from '../measure.js'

export default async function () {
  const { url, expecting } = await startCountedNats()
  const stdin = linesFile(MILLION)
  const one = await paired(
    61,
    expecting(1, () => timedHivectl(['publish', 'bench', payload(0), '--url', url])),
    expecting(1, () => timedBare('nats-one.js', [url, 'bench', payload(0)])),
  )
  const lines = await paired(
    3,
    expecting(MILLION, () => timedHivectl(['publish', 'bench', '--lines', '--url', url], { stdin })),
    expecting(MILLION, () => timedBare('nats-lines.js', [url, 'bench'], { stdin })),
  )
  const short = await expecting(MILLION, () =>
    timedHivectl(['publish', 'bench', '--lines', '--url', url], { stdin: linesFile(MILLION, () => '1\n') }),
  )()
  return [
    {
      work: 'one publish to NATS: time over a bare script',
      value: one.ratio,
      atMost: 1.4,
      detail: one.detail,
    },
    {
      work: 'a million lines to NATS: time over a bare loop',
      value: lines.ratio,
      atMost: 1.2,
      detail: lines.detail,
    },
    { work: 'a million lines to NATS: peak memory', value: lines.megabytes, unit: ' MB', atMost: 200 },
    {
      work: 'a million one-byte lines to NATS: peak memory',
      value: short.megabytes,
      unit: ' MB',
      atMost: 200,
    },
  ]
}
