import { HiveError } from '../errors.js'
import type { Plugin } from './types.js'

export function pluginFiles(): string[] {
  return (process.env.HIVECTL_PLUGINS ?? '').split(',').flatMap((file) => file.trim() || [])
}

/** Gives `hooks` to each file's default export, in order. */
export async function loadPlugins(files: readonly string[], hooks: Parameters<Plugin>[0]): Promise<void> {
  for (const file of new Set(files)) {
    const { loadFailure, loadModule } = await import('../modules/load.js')
    const { default: plugin } = await loadModule(file, 'plugin')
    if (typeof plugin !== 'function') {
      throw new HiveError('input', `the plugin ${file} has no function as its default export`, {
        hint: 'Write: export default (hooks) => { hooks.on(…) }',
      })
    }
    try {
      await plugin(hooks)
    } catch (cause) {
      throw loadFailure(`the plugin ${file}`, cause)
    }
  }
}
