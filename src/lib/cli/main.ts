import { setImmediate } from 'node:timers/promises'
import { run, settings } from '@oclif/core'
import { sleep } from '../async/timing.js'
import { reportError } from './exit.js'
import { watchStdout } from './output/stdout.js'
import { wasStopped } from './stop.js'
import { commandFirst } from './word-order.js'

/** How long a stopped command waits for a reader of its output. */
const LAST_OUTPUT_WAIT = 500

/** Runs one command and ends the process. `root` is a file URL inside the package. */
export async function main(argv: string[], root: string): Promise<never> {
  // The commands are bundled, so oclif need not look for TypeScript sources.
  settings.enableAutoTranspile = false
  const outputFailure = watchStdout()
  process.stderr.on('error', () => {})
  process.on('uncaughtException', (error) => process.exit(reportError(error, argv)))
  try {
    await run(commandFirst(argv), root)
  } catch (error) {
    const { explainMisspelling } = await import('./misspelling.js')
    process.exitCode = reportError(await explainMisspelling(error, root), argv)
  }
  const flushed = Promise.all([process.stdout, process.stderr].map(flush))
  await (wasStopped() ? Promise.race([flushed, sleep(LAST_OUTPUT_WAIT)]) : flushed)
  // A failed write is announced a tick later.
  await setImmediate()
  const failure = outputFailure()
  if (failure && !process.exitCode) process.exitCode = reportError(failure, argv)
  // An open stdin would keep the process alive.
  process.exit()
}

function flush(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => (stream.writableLength === 0 ? resolve(null) : stream.write('', resolve)))
}
