import { startCountedNats } from '../counted-nats.js'
import { startBenchStream } from '../jetstream.js'
import { linesFile, MILLION, median, printing, timedHivectl } from '../measure.js'

const [FEW, MANY] = [MILLION, 10 * MILLION]
/** Short runs on both sides of the long one, so that they share the machine's mood. */
const ORDER = [FEW, FEW, FEW, MANY, FEW, FEW, FEW]
/** Garbage collection makes the peaks of two equal runs differ by a few percent. */
const SAME_MEMORY = 1.1

export default async function () {
  const [live, stored] = [await startCountedNats(), await startBenchStream()]
  const files = { [FEW]: linesFile(FEW), [MANY]: linesFile(MANY) }
  const publish = (count, url, ...flags) =>
    timedHivectl(['publish', 'bench', '--lines', '--url', url, ...flags], { stdin: files[count] })
  const runs = { 'lines to NATS': [], 'lines to JetStream': [], replay: [] }
  for (const count of ORDER) {
    runs['lines to NATS'].push(await live.expecting(count, () => publish(count, live.url))())
  }
  for (const count of ORDER) {
    runs['lines to JetStream'].push(
      await stored.storing(count, () => publish(count, stored.url, '--persistent'))(),
    )
    runs.replay.push(
      await printing(count, (stdout) => timedHivectl(['replay', 'bench', '--url', stored.url], { stdout }))(),
    )
  }
  return Object.entries(runs).flatMap(([work, results]) => {
    const row = (name, key, atMost, unit) => {
      const [few, many] = [FEW, MANY].map((count) =>
        median(results.filter((_, index) => ORDER[index] === count).map((result) => result[key])),
      )
      return {
        work: `ten times the messages, ${work}: ${name}`,
        value: many / few,
        atMost,
        detail: `${many.toPrecision(3)} ${unit} against ${few.toPrecision(3)} ${unit}`,
      }
    }
    return [row('time', 'seconds', 11, 's'), row('peak memory', 'megabytes', SAME_MEMORY, 'MB')]
  })
}
