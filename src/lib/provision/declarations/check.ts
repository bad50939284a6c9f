import type * as z from 'zod'
import { BROKER_NAME, subjectsOf } from '../../transport/topology.js'
import { findMistakes } from '../mistakes.js'
import { declaredStreams, expandTopology } from './expand.js'
import type { Declarations } from './sections.js'
import { topic } from './values.js'

/** A refinement for the config's schema: reports each mistake that spans keys at the key to change. */
export function checkDeclarations(declarations: Declarations, context: z.RefinementCtx): void {
  if (context.issues.length > 0) return
  const report = (path: string[], message: string, hint: string): void =>
    context.addIssue({ code: 'custom', path, message, params: { hint } })
  const topology = expandTopology(declarations)

  // Only `naming` can have made a name or a topic invalid, since the rest was checked key by key.
  if (topology.streams.some(({ name }) => !BROKER_NAME.test(name))) {
    report(['naming'], 'makes invalid stream names', 'Leave spaces, dots, *, > and slashes out of them.')
  } else if (topology.streams.flatMap(subjectsOf).some((subject) => !topic.safeParse(subject).success)) {
    report(['naming'], 'makes invalid topics', 'Put a name on each side of every dot, and no space.')
  } else {
    const paths = declaredStreams(declarations).map(({ path }) => path)
    for (const { stream, group, key, message, hint } of findMistakes(topology)) {
      const inside = group ? ['consumers', group.name, key] : [key]
      report([...(paths[topology.streams.indexOf(stream)] ?? []), ...inside], message, hint)
    }
  }
}
