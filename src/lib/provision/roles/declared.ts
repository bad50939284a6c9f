import type { Config } from '../../config/load.js'
import { HiveError } from '../../errors.js'
import type { Grants } from '../../transport/grants.js'
import { didYouMean } from '../../values/suggest.js'
import { expandTopology } from '../declarations/expand.js'
import { grantsOf } from './grants.js'

/** The grants of the config's roles by name, or those of `only` that role. Never empty. */
export function declaredGrants(config: Config | undefined, only?: string): Map<string, Grants> {
  const all = config && grantsOf(config.value.roles ?? {}, expandTopology(config.value))
  if (!all?.size) {
    throw new HiveError('config', config ? 'the config file declares no roles' : 'there is no config file', {
      hint: 'Declare `roles` in hivectl.yaml, or name the file with --config.',
    })
  }
  if (only === undefined) return all
  const grants = all.get(only)
  if (grants) return new Map([[only, grants]])
  const names = [...all.keys()]
  throw new HiveError('usage', `there is no role ${JSON.stringify(only)}`, {
    hint: didYouMean(only, names) ?? `The roles are: ${names.join(', ')}.`,
  })
}
