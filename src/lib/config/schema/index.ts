import * as z from 'zod'
import { checkDeclarations } from '../../provision/declarations/check.js'
import { topologySections } from '../../provision/declarations/sections.js'
import { checkRoles } from '../../provision/roles/check.js'
import { roles } from '../../provision/roles/section.js'
import { connectors } from './connectors.js'
import { eventhive } from './eventhive.js'
import { events, schemas } from './events.js'
import { servers } from './servers.js'

/** The config file. Each section has its own file in this folder. */
export const configSchema = z
  .strictObject({
    connectors: connectors.optional(),
    servers: servers.optional(),
    eventhive: eventhive.optional(),
    ...topologySections,
    roles: roles.optional(),
    events: events.optional(),
    schemas: schemas.optional(),
  })
  .superRefine(checkDeclarations)
  .superRefine(checkRoles)
  .describe('A hivectl config file')

export type ConfigSections = z.output<typeof configSchema>
