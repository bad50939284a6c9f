import { startCountedNats } from '../counted-nats.js'
import { startBenchStream } from '../jetstream.js'
import { linesFile, MILLION, printing, timedHivectl } from '../measure.js'

const SIZES = [MILLION, 10 * MILLION]
/** Garbage collection makes the peaks of two equal runs differ by a few percent. */
const SAME_MEMORY = 1.1

export default async function () {
  const [live, stored] = [await startCountedNats(), await startBenchStream()]
  const runs = { 'lines to NATS': [], 'lines to JetStream': [], replay: [] }
  for (const count of SIZES) {
    const stdin = linesFile(count)
    const publish =
      (url, ...flags) =>
      () =>
        timedHivectl(['publish', 'bench', '--lines', '--url', url, ...flags], { stdin })
    runs['lines to NATS'].push(await live.expecting(count, publish(live.url))())
    runs['lines to JetStream'].push(await stored.storing(count, publish(stored.url, '--persistent'))())
    runs.replay.push(
      await printing(count, (stdout) => timedHivectl(['replay', 'bench', '--url', stored.url], { stdout }))(),
    )
  }
  return Object.entries(runs).flatMap(([work, [few, many]]) => {
    const row = (name, key, atMost, unit) => ({
      work: `ten times the messages, ${work}: ${name}`,
      value: many[key] / few[key],
      atMost,
      detail: `${many[key].toPrecision(3)} ${unit} against ${few[key].toPrecision(3)} ${unit}`,
    })
    return [row('time', 'seconds', 11, 's'), row('peak memory', 'megabytes', SAME_MEMORY, 'MB')]
  })
}
