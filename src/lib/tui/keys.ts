export interface Binding {
  /** As `Screen.press` gets them. */
  keys: readonly string[]
  /** How the help spells the keys, and what it says. A key that shares the line of the one before has none. */
  help?: readonly [label: string, text: string]
  /** What the footer calls it, after the label's first word. Without one it is only in the help. */
  hint?: string
  /** It changes the broker, so --read-only takes it away. */
  changes?: true
}

/** Every key, in the order of the footer and the help. A view says only which of the actions it has. */
const KEYS = {
  open: { keys: ['enter'], hint: 'open', help: ['Enter', 'Inspect a message, or browse a stream or bucket'] },
  filter: {
    keys: ['/'],
    hint: 'filter',
    help: ['/', 'Filter by text; messages also by orders.* or JMESPath'],
  },
  pause: { keys: [' ', 'p'], hint: 'pause', help: ['Space p', 'Hold the tail still, or follow it again'] },
  save: { keys: ['s'], hint: 'save', help: ['s', 'Save the listed messages as a recording'] },
  sort: { keys: ['o'], hint: 'order', help: ['o', 'Order topics by name, rate or size'] },
  tail: { keys: ['t'], hint: 'tail', help: ['t', "Show a topic's messages in the tail"] },
  redrive: { keys: ['r'], hint: 'redrive', changes: true, help: ['r', 'Redrive a dead letter to its group'] },
  delete: { keys: ['d'], hint: 'delete', changes: true, help: ['d', 'Delete a dead letter'] },
  redriveAll: { keys: ['R'], hint: 'redrive all', changes: true, help: ['R', 'Redrive all that are listed'] },
  deleteAll: { keys: ['D'], hint: 'delete all', changes: true, help: ['D', 'Delete all that are listed'] },
  up: { keys: ['up', 'k'], help: ['↑ ↓ k j', 'Move'] },
  down: { keys: ['down', 'j'] },
  pageUp: { keys: ['pageup', 'ctrl-b'], help: ['PgUp PgDn', 'Move by a page'] },
  pageDown: { keys: ['pagedown', 'ctrl-f'] },
  first: { keys: ['home', 'g'], help: ['Home End g G', 'Go to the first or the last row'] },
  last: { keys: ['end', 'G'] },
  fold: { keys: ['left', 'h'], help: ['← → h l', 'Fold or unfold a topic'] },
  unfold: { keys: ['right', 'l'] },
  switch: { keys: ['tab', 'shift-tab', '1', '2', '3', '4', '5'], help: ['Tab 1-5', 'Switch views'] },
  back: { keys: ['esc'], hint: 'back', help: ['Esc', 'Clear the filter, or go back'] },
  help: { keys: ['?'], hint: 'help', help: ['?', 'Show these keys'] },
  quit: { keys: ['q'], hint: 'quit', help: ['q Ctrl-C', 'Quit'] },
} as const satisfies Record<string, Binding>

export type Action = keyof typeof KEYS

/** What a view can do at the moment. Each gets the key that was pressed. */
export type Actions = Partial<Record<Action, ((key: string) => unknown) | false | undefined>>

export function bindingsFor(readOnly: boolean): [Action, Binding][] {
  return (Object.entries(KEYS) as [Action, Binding][]).filter(([, { changes }]) => !(readOnly && changes))
}
