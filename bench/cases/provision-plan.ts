import { currentNatsServer, natsCli } from '../../test/interop/support/go.js'
import { startNats } from '../../test/support/brokers.js'
import { tempFile, tempFolder } from '../../test/support/files.js'
import { median, timed, timedHivectl } from '../measure.js'

const STREAMS = 500
const PLANS = 5

export default async function () {
  const [binary, nats] = [await currentNatsServer(), await natsCli()]
  const { url } = await startNats({ binary, jetstream: true })
  const names = Array.from({ length: STREAMS }, (_, index) => `S${index}`)
  const declarations = names.map(
    (name) => `  ${name}:\n    subjects: [${name}.>]\n    max_age: 14d\n    max_bytes: 1MB\n`,
  )
  const flags = ['--config', tempFile('topology.yaml', `streams:\n${declarations.join('')}`), '--url', url]
  await timedHivectl(['provision', 'apply', ...flags])

  // The plans are spread among the calls, so that both share the machine's mood.
  const env = { XDG_CONFIG_HOME: tempFolder() }
  const plans = []
  let calls = 0
  for (const [index, name] of names.entries()) {
    calls += (await timed(nats, ['--server', url, 'stream', 'info', name, '--json'], { env })).seconds
    if (index % (STREAMS / PLANS) !== 0) continue
    const { seconds, stdout } = await timedHivectl(['provision', 'plan', '--json', ...flags])
    const { changes, unchanged } = JSON.parse(stdout)
    if (changes.length > 0 || unchanged.length !== STREAMS)
      throw new Error('The plan was not an unchanged one')
    plans.push(seconds)
  }
  return [
    {
      work: `an unchanged plan for ${STREAMS} streams: time over a \`nats stream info\` for each`,
      value: median(plans) / calls,
      atMost: 0.05,
      detail: `${median(plans).toPrecision(3)} s against ${calls.toPrecision(3)} s`,
    },
  ]
}
