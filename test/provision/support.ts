import { z } from 'zod'
import { parseYamlFile } from '../../src/lib/config/yaml/read.js'
import { checkDeclarations } from '../../src/lib/provision/declarations/check.js'
import { expandTopology } from '../../src/lib/provision/declarations/expand.js'
import { topologySections } from '../../src/lib/provision/declarations/sections.js'

const schema = z.strictObject(topologySections).superRefine(checkDeclarations)

export function topologyOf(yaml) {
  return expandTopology(parseYamlFile(yaml, 'hivectl.yaml', { schema }).value)
}
