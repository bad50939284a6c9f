import type { GroupResource, Step } from '../../admin.js'
import { bucketKeys } from '../buckets/layout.js'
import { readBucket, saveCommand } from '../buckets/settings.js'
import type { RedisLink } from '../link.js'
import { serverTime } from '../store/group-settings.js'
import { idBefore, ORIGIN } from '../store/ids.js'
import { patternKeys, topicKeys } from '../store/layout.js'
import { isTopic } from './layout.js'
import { readRecord, writeCommand } from './record.js'

/** Redis makes an empty stream only together with a group. */
const SCAFFOLD = 'hivectl-provision'

/** The Redis commands that perform a step. A group's dead letters and waiting messages are never deleted. */
export async function commandsFor(link: RedisLink, { action, resource }: Step): Promise<string[][]> {
  const { name } = resource
  if (resource.kind === 'bucket') {
    if (action === 'delete') return [['DEL', ...Object.values(bucketKeys(name))]]
    return [saveCommand(name, { ...(await readBucket(link, name)), ...resource.settings })]
  }
  if (resource.kind === 'stream') {
    if (action === 'delete') return [['DEL', name, ...Object.values(topicKeys(name))]]
    return [
      ['XGROUP', 'CREATE', name, SCAFFOLD, '$', 'MKSTREAM'],
      ['XGROUP', 'DESTROY', name, SCAFFOLD],
    ]
  }
  if (action === 'create') return creation(link, resource)
  if (action === 'update') return [writeCommand(resource, await readRecord(link, resource))]
  return [
    ['XGROUP', 'DESTROY', resource.stream, name],
    ['DEL', patternKeys(name, resource.stream).settings],
  ]
}

async function creation(link: RedisLink, group: GroupResource): Promise<string[][]> {
  const { stream, name, initial = {} } = group
  const { filter_subject: pattern = stream, deliver_policy, opt_start_time } = initial
  const from = opt_start_time ? idBefore({ time: Date.parse(opt_start_time) }) : ORIGIN
  const create = (after: string = deliver_policy === 'new' ? '$' : from): string[] => [
    'XGROUP',
    'CREATE',
    stream,
    name,
    after,
    'MKSTREAM',
  ]
  // On a stream that has appeared under its wildcard since, the group starts where it did on the others.
  if (pattern !== stream) return [create((await readRecord(link, { name, stream: pattern }))?.start)]
  const start = deliver_policy === 'new' ? idBefore({ time: await serverTime(link) }) : from
  const write = writeCommand(group, { start })
  return isTopic(stream) ? [create(), write] : [[...write, 'NX']]
}
