import { z } from 'zod'
import { hubInit } from './eventhive.js'

const server = z.strictObject({
  pubsub_type: z.enum(['fastapi']).optional().describe("eventhive's name for the hub"),
  init: hubInit.optional().describe('Where the hub listens'),
  create: z
    .enum(['always', 'needed', 'never'])
    .default('needed')
    .describe('When to start it. needed: only if no hub answers at its address'),
  broadcast: z.boolean().optional().describe('Announce the hub on the local network'),
})

export const servers = z.record(z.string(), server).describe('Hubs that `check` starts, by name')

export type ServerSection = z.output<typeof server>
