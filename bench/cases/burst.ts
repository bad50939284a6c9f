import { BIN } from '../../test/support/cli.js'
import { tempFile } from '../../test/support/files.js'
import { until } from '../../test/support/until.js'
import { startCountedNats } from '../counted-nats.js'
import { countLines, linesFile, MILLION, timed, timedHivectl } from '../measure.js'

/** The ways out of `listen` that a burst could outrun. Each ends in the file `$OUT`. */
const OUTLETS = { 'a pipe': '| cat > "$OUT"', '--record': '--record "$OUT" > /dev/null' }

export default async function () {
  const { url, hasSubscriber } = await startCountedNats()
  const stdin = linesFile(MILLION)
  const rows = []
  for (const [name, outlet] of Object.entries(OUTLETS)) {
    const path = tempFile('output')
    const script = `"$@" ${outlet} || true`
    const listen = [BIN, 'listen', 'bench', '--count', `${MILLION}`, '--timeout', '1m', '--url', url]
    await timed('sh', ['-c', script, 'sh', process.execPath, ...listen], {
      env: { OUT: path },
      whenReady: () => until(() => hasSubscriber('bench')),
      meanwhile: () => timedHivectl(['publish', 'bench', '--lines', '--url', url], { stdin }),
    })
    const value = MILLION - (await countLines(path))
    rows.push({ work: `a burst of a million, tailed into ${name}: lost`, value, unit: '', atMost: 0 })
  }
  return rows
}
