import type { Action, Binding } from '../keys.js'
import type { Host, View } from '../view.js'
import { Pager } from './pager.js'

export const HELP_TITLE = 'Keys'

export function helpView({ palette }: Host, bindings: readonly [Action, Binding][]): View {
  return new Pager(HELP_TITLE, () =>
    bindings.flatMap(([, { help }]) => (help ? palette.cyan(help[0].padEnd(14)) + help[1] : [])),
  )
}
