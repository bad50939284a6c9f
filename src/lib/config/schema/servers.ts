import * as z from 'zod'
import { hubInit } from './eventhive.js'

const server = z.strictObject({
  pubsub_type: z.enum(['fastapi']).optional().describe("eventhive's name for the hub"),
  init: hubInit.optional().describe('Where the hub listens'),
  create: z
    .enum(['always', 'needed', 'never'])
    .default('needed')
    .describe(
      'When to start it. needed: only if no hub answers at its address or, with a broadcast key, to its name',
    ),
  broadcast: z.boolean().optional().describe('Announce the hub on the local network by mDNS, under its name'),
  token: z.string().min(1).optional().describe('Admit only clients with this token'),
  origins: z.array(z.string()).optional().describe('Admit web pages from these origins; * for all'),
  tlscert: z.string().min(1).optional().describe("File of the hub's TLS certificate"),
  tlskey: z.string().min(1).optional().describe("File of the hub's TLS private key"),
})

export const servers = z.record(z.string(), server).describe('Hubs that `check` starts, by name')

export type ServerSection = z.output<typeof server>
