import * as z from 'zod'
import { connectors } from './connectors.js'
import { eventhive } from './eventhive.js'
import { servers } from './servers.js'

/** The config file. Each section has its own file in this folder. */
export const configSchema = z
  .strictObject({
    connectors: connectors.optional(),
    servers: servers.optional(),
    eventhive: eventhive.optional(),
  })
  .describe('A hivectl config file')

export type ConfigSections = z.output<typeof configSchema>
