import { HiveError } from '../errors.js'
import { didYouMean } from '../values/suggest.js'

interface Ordered {
  readonly name: string
  readonly after: readonly string[]
}

/** One event's hooks as they were added, except that each waits for those it names. */
export function inOrder<Hook extends Ordered>(event: string, hooks: readonly Hook[]): Hook[] {
  checkNames(event, hooks)
  const left = new Map(hooks.map((hook) => [hook.name, hook]))
  const ordered: Hook[] = []
  while (left.size > 0) {
    const next = [...left.values()].find(({ after }) => !after.some((name) => left.has(name)))
    if (!next) {
      throw new HiveError(
        'usage',
        `the hooks of ${event} wait for each other: ${cycleIn(left).join(' after ')}`,
        {
          hint: 'Take one of these names out of `after`.',
        },
      )
    }
    left.delete(next.name)
    ordered.push(next)
  }
  return ordered
}

function checkNames(event: string, hooks: readonly Ordered[]): void {
  const names = hooks.map(({ name }) => name)
  for (const [index, { name, after }] of hooks.entries()) {
    if (names.indexOf(name) < index) {
      throw new HiveError('usage', `${event} has two hooks named ${name}`, { hint: 'Rename one.' })
    }
    const missing = after.find((other) => !names.includes(other))
    if (missing === undefined) continue
    throw new HiveError('usage', `the hook ${name} runs after ${missing}, which is not a hook of ${event}`, {
      hint:
        didYouMean(missing, names.toSpliced(index, 1)) ??
        'Add that hook or its plugin, or take it out of `after`.',
    })
  }
}

/** Every hook that is left waits for another, so a walk from any comes round. */
function cycleIn(left: ReadonlyMap<string, Ordered>): string[] {
  const walk: string[] = []
  let [name = ''] = left.keys()
  while (!walk.includes(name)) {
    walk.push(name)
    name = left.get(name)?.after.find((other) => left.has(other)) ?? name
  }
  return [...walk.slice(walk.indexOf(name)), name]
}
