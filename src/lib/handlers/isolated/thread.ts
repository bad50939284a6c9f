// An entry of the build: what a handler's thread runs, and its child process too.
import { serialize } from 'node:v8'
import { HiveError, messageOf } from '../../errors.js'
import { type Exports, loadModule } from '../../modules/load.js'
import { runIn } from '../../sdk/context.js'
import type { Order, Report, Thrown } from './protocol.js'

let loading: Promise<Exports> | undefined

/** Never rejects. A pool's orders all name one file. */
export default async function carryOut({ file, export: name, call }: Order): Promise<Report> {
  try {
    loading ??= loadModule(file, 'handler file')
    const run = (await loading)[name]
    if (typeof run !== 'function') {
      throw new HiveError('usage', `${file} has no function as its ${name} export`, {
        hint: 'Export the function, or name it with the export setting.',
      })
    }
    return { result: serialize(call && (await runIn(call.context, () => run(call.job)))) }
  } catch (error) {
    return { thrown: describe(error) }
  }
}

function describe(error: unknown): Thrown {
  const {
    name = 'Error',
    stack,
    delay,
    code,
    hint,
  } = (error instanceof Error ? error : {}) as Partial<Thrown>
  return { name, message: messageOf(error), stack, delay, code, hint }
}
