// Streams with their groups' counts, for the `stream` commands and for whatever watches a broker.
import type { Connection } from '../bus/connection.js'
import { HiveError, hasCode } from '../errors.js'
import type { Admin, Found, FoundGroup, FoundStream } from '../transport/admin.js'
import { byName } from '../values/order.js'
import { didYouMean } from '../values/suggest.js'
import { adminOf } from './plan.js'

export interface StreamStatus extends FoundStream {
  groups: FoundGroup[]
}

/** Every stream, by name. One that has an `owner` is not the user's own, such as a group's dead letters. */
export async function listStreams(connection: Connection): Promise<StreamStatus[]> {
  return statusesOf(await (await adminOf(connection)).list())
}

/** Fails with `not_found`. */
export async function streamStatus(connection: Connection, name: string): Promise<StreamStatus> {
  const admin = await adminOf(connection)
  const [status] = statusesOf(await admin.list(name))
  if (status) return status
  throw new HiveError('not_found', `there is no stream ${name} on ${connection.transport.label}`, {
    hint: didYouMean(name, await namesOn(admin)) ?? 'See what exists with `hivectl stream list`.',
  })
}

function statusesOf(found: readonly Found[]): StreamStatus[] {
  const streams = new Map<string, StreamStatus>()
  for (const resource of found) {
    if (resource.kind === 'stream') streams.set(resource.name, { ...resource, groups: [] })
    else if (resource.kind === 'group') streams.get(resource.stream)?.groups.push(resource)
  }
  return [...streams.values()].sort(byName)
}

async function namesOn(admin: Admin): Promise<string[]> {
  try {
    return statusesOf(await admin.list()).map(({ name }) => name)
  } catch (error) {
    if (hasCode(error, 'denied')) return []
    throw error
  }
}
