import { HiveError } from '../errors.js'
import { isHandler } from '../handlers/define.js'
import type { Handler, WorkOptions } from '../handlers/types.js'
import type { Exports } from './load.js'

/**
 * A module's worker: the handlers that it exports, alone or in lists, and the settings in its default export.
 * A handler with no name of its own takes that of its export.
 */
export function workerIn(exports: Exports, file: string): WorkOptions {
  const { default: main } = exports
  const isSettings = typeof main === 'object' && main !== null && !Array.isArray(main) && !isHandler(main)
  const settings: Partial<WorkOptions> = isSettings ? main : {}
  const found = new Set([...Object.values(exports), settings.handlers].flat().filter(isHandler))
  if (found.size === 0 && !settings.fallback) {
    throw new HiveError('input', `${file} exports no handler`, {
      hint: 'Write: export const invoice = defineHandler(event, {}, (job) => …)',
    })
  }
  const named = (handler: Handler): Handler => {
    const key = Object.keys(exports).find((name) => name !== 'default' && exports[name] === handler)
    return { ...handler, options: { ...handler.options, name: handler.options.name ?? key } }
  }
  return { ...settings, handlers: Array.from(found, named) }
}
