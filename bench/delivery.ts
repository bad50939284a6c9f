import { closeSync, openSync } from 'node:fs'
import { listening } from '../test/support/cli.js'
import { tempFile } from '../test/support/files.js'
import { checkArrived, countLines, median } from './measure.js'

/**
 * Starts `hivectl listen`, writing to a file. Resolves once it listens, to its `ended` and a `check` that
 * it wrote `count` lines.
 */
export async function subscriber(count, args) {
  const path = tempFile('received')
  const file = openSync(path, 'w')
  const listener = await listening(['listen', ...args, '--count', `${count}`, '--timeout', '2m'], {
    stdio: ['ignore', file, 'pipe'],
  })
  closeSync(file)
  return { ended: listener.ended, check: async () => checkArrived(await countLines(path), count) }
}

/** As `paired`, for sides that send different counts. Each resolves to its messages a second. */
export async function pairedRates(rounds, ours, theirs) {
  const pairs = []
  for (let round = 0; round < rounds; round++) pairs.push([await ours(), await theirs()])
  const rate = (side) => Math.round(median(pairs.map((pair) => pair[side]))).toLocaleString('en')
  return {
    value: median(pairs.map(([mine, other]) => mine / other)),
    detail: `${rate(0)} a second against ${rate(1)}`,
  }
}
