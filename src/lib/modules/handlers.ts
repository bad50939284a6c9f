import { HiveError } from '../errors.js'
import { isHandler } from '../handlers/define.js'
import type { Handler, WorkOptions } from '../handlers/types.js'
import { isObject } from '../values/objects.js'
import type { Exports } from './load.js'

/**
 * A module's worker: the handlers that it exports, alone or in lists, and the settings in its default export.
 * A handler with no name of its own takes that of its export.
 */
export function workerIn(module: Exports, file: string): WorkOptions {
  const { default: main } = module
  // In CommonJS the default export holds the handlers too.
  const members = Object.entries(isObject(main) && !isHandler(main) ? main : {})
  const exports = { ...Object.fromEntries(members.filter(([, value]) => isHandler(value))), ...module }
  const settings: Partial<WorkOptions> = Object.fromEntries(members.filter(([, value]) => !isHandler(value)))
  const found = new Set([...Object.values(exports), settings.handlers].flat().filter(isHandler))
  if (found.size === 0 && !settings.fallback) {
    throw new HiveError('input', `${file} exports no handler`, {
      hint: 'Write: export const invoice = defineHandler(event, (job) => …)',
    })
  }
  const named = (handler: Handler): Handler => {
    const key = Object.keys(exports).find((name) => name !== 'default' && exports[name] === handler)
    return { ...handler, options: { ...handler.options, name: handler.options.name ?? key } }
  }
  return { ...settings, handlers: Array.from(found, named) }
}
