// What `work --module` has beside the command itself. It loads only for a module.
import type { Connection } from '../bus/connection.js'
import { detailOf, HiveError } from '../errors.js'
import { pathOf } from '../handlers/isolated/pool.js'
import { planMemberships, selectMemberships } from '../handlers/memberships.js'
import type { Worker } from '../handlers/types.js'
import { type Settings, settingsOf, startMemberships } from '../handlers/work.js'
import { readTextFile } from '../input/text.js'
import { adoptImports } from '../modules/adopt.js'
import { workerIn } from '../modules/handlers.js'
import { type Exports, loadModule } from '../modules/load.js'
import { type Supervisor, supervise, supervisor } from '../modules/reload.js'
import { createBus } from '../sdk/facade.js'
import { Session } from '../sdk/session.js'
import { defined } from '../values/objects.js'
import { reportError } from './exit.js'
import { say } from './output/stderr.js'
import { type SchemaFlags, schemaOptionsOf } from './schema-flags.js'
import { stopSignal } from './stop.js'
import type { Duty } from './work-duty.js'

interface ModuleFlags extends SchemaFlags {
  module: string
  handler?: string[] | undefined
  setup?: boolean | undefined
  reload?: boolean | undefined
}

/** Loads the module. With `--reload` a child process does that, and this resolves to nothing once it is stopped. */
export async function moduleDuty(
  flags: ModuleFlags,
  given: Partial<Settings>,
): Promise<((connection: Connection) => Promise<Duty>) | undefined> {
  const parent = supervisor()
  if (flags.reload && !parent) return void (await reloading(flags.module))
  let worker: Worker | undefined
  const dismiss = (): unknown => (worker ? worker.stop().catch(() => {}) : process.exit())
  if (parent?.dismissed.aborted) dismiss()
  parent?.dismissed.addEventListener('abort', dismiss)
  process.prependListener('uncaughtException', (error) => process.exit(reportError(uncaught(error), [])))

  const { exports, settings: own } = await load(flags.module, parent)
  const settings = { ...own, ...defined(given) }
  return async (connection) => {
    const all = planMemberships(settings, connection.path.dialect)
    const places = flags.handler ? selectMemberships(all, flags.handler) : all
    const session = await Session.open(connection, schemaOptionsOf(flags))
    if (flags.setup) await (await import('../modules/setup.js')).setUp(session, exports, places)
    return {
      places,
      drains: settings.drain === true,
      async start(observe) {
        const started = await startMemberships(session, createBus(session), places, settings, observe)
        worker = started
        return {
          done: started.done.finally(() => session.close()),
          counts: () => started.counts,
          stop: () => void started.stop().catch(() => {}),
        }
      },
    }
  }
}

async function load(
  file: string,
  parent: Supervisor | undefined,
): Promise<{ exports: Exports; settings: Settings }> {
  const catchUp = adoptImports(parent?.loaded)
  try {
    const exports = await loadModule(file, 'module')
    const settings = settingsOf(workerIn(exports, file))
    // Only loading a thread's file here shows what it imports.
    for (const { isolation } of parent ? settings.handlers : []) {
      if (isolation) await loadModule(pathOf(isolation), 'handler file')
    }
    return { exports, settings }
  } catch (error) {
    parent?.failed(error)
    throw error
  } finally {
    catchUp()
  }
}

async function reloading(file: string): Promise<void> {
  await readTextFile(file, 'module')
  await supervise(file, stopSignal(), {
    changed: (path) => say(`${path} has changed. Reloading once what is running has finished.`),
    waiting: () => say('Waiting for a file to change.'),
  })
}

/** Left alone, it would be told as a bug in hivectl. */
function uncaught(error: unknown): HiveError {
  return new HiveError('unmet', `nothing caught this error: ${detailOf(error)}`, {
    hint: 'Await what a handler starts, so that its failure counts as an attempt.',
  })
}
