import { natsCli } from '../../test/interop/support/go.js'
import { tempFolder } from '../../test/support/files.js'
import { until } from '../../test/support/until.js'
import { startCountedNats } from '../counted-nats.js'
import { startBenchStream } from '../jetstream.js'
import { linesFile, MILLION, paired, payload, printing, timed, timedHivectl } from '../measure.js'

/** The peer waits for each message, so it gets a share of the million and the rates are compared. */
const PEER_SHARE = 1 / 20

export default async function () {
  const binary = await natsCli()
  const env = { XDG_CONFIG_HOME: tempFolder() }
  const nats = (url, args, options) => timed(binary, ['--server', url, ...args], { ...options, env })
  const hivectl = (url, args, options) => timedHivectl([...args, '--url', url], options)
  const [live, stored] = [await startCountedNats(), await startBenchStream()]
  const [million, share] = [MILLION, MILLION * PEER_SHARE].map((count) => linesFile(count))

  const one = await paired(
    11,
    live.expecting(1, () => hivectl(live.url, ['publish', 'bench', payload(0)])),
    live.expecting(1, () => nats(live.url, ['pub', 'bench', payload(0)])),
  )
  const lines = (url, counting, flags) =>
    paired(
      3,
      counting(MILLION, () => hivectl(url, ['publish', 'bench', '--lines', ...flags], { stdin: million })),
      counting(MILLION * PEER_SHARE, () =>
        nats(url, ['pub', 'bench', '--send-on', 'newline', '--force-stdin', '--quiet', ...flags], {
          stdin: share,
        }),
      ),
    )
  const core = await lines(live.url, live.expecting, [])
  const jetStream = await lines(stored.url, stored.storing, ['-J'])

  const fed = {
    whenReady: () => until(() => live.hasSubscriber('bench')),
    meanwhile: () => hivectl(live.url, ['publish', 'bench', '--lines'], { stdin: million }),
  }
  const tail = await paired(
    5,
    printing(MILLION, (stdout) =>
      hivectl(live.url, ['listen', 'bench', '--count', `${MILLION}`], { stdout, ...fed }),
    ),
    printing(MILLION, (stdout) =>
      nats(live.url, ['sub', 'bench', '--raw', '--count', `${MILLION}`], { stdout, ...fed }),
    ),
  )

  await stored.storing(MILLION, () =>
    hivectl(stored.url, ['publish', 'bench', '--lines', '-J'], { stdin: million }),
  )()
  const replay = await paired(
    3,
    printing(MILLION, (stdout) => hivectl(stored.url, ['replay', 'bench'], { stdout })),
    printing(MILLION, (stdout) =>
      nats(stored.url, ['sub', 'bench', '--raw', '--all', '--count', `${MILLION}`], { stdout }),
    ),
  )

  const rate = (work, { ratio, detail }, atLeast, peerShare = 1) => ({
    work,
    value: 1 / (ratio * peerShare),
    atLeast,
    detail: peerShare === 1 ? detail : `${detail} for ${MILLION * peerShare}`,
  })
  return [
    { work: 'one publish: time over nats pub', value: one.ratio, detail: one.detail },
    rate('a million lines to NATS: rate over nats pub', core, 5, PEER_SHARE),
    rate('a million lines to JetStream: rate over nats pub', jetStream, 5, PEER_SHARE),
    rate('tail to JSONL: rate over nats sub --raw', tail, 1),
    rate('replay to JSONL: rate over nats sub --raw', replay, 1),
  ]
}
