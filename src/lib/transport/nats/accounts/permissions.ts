import type { Grants } from '../../grants.js'
import { bucketStream, keySubject } from '../buckets/layout.js'
import { groupSubjects } from '../store/layout.js'

/** A user's `permissions` in nats-server's config. */
export interface Permissions {
  publish: { allow: string[] }
  subscribe: { allow: string[] }
}

/** The least subjects with which hivectl does all that is granted. */
export function permissionsFor(grants: Grants): Permissions {
  const { publishStreams, readStreams } = grants
  const groups = grants.consume.map(({ stream, group: { name, settings } }) => {
    const { max_deliver, filter_subject, filter_subjects, flow_control, deliver_subject } = settings
    const config = { max_deliver, filter_subject, filter_subjects, flow_control, deliver_subject }
    return groupSubjects({ stream, consumer: name, config })
  })
  const operations = [
    ...[...publishStreams, ...readStreams].flatMap(({ name }) => ['STREAM.NAMES', `STREAM.INFO.${name}`]),
    // Reading through a consumer is faster, but no rule tells a temporary one from another role's group.
    ...readStreams.map(({ name }) => `STREAM.MSG.GET.${name}`),
    ...groups.flatMap(({ api }) => api),
    ...grants.readBuckets.flatMap(bucketOperations),
  ]
  const inbox = `${grants.inboxPrefix}.>`
  const publish = [
    ...grants.publish,
    ...grants.answers.map((prefix) => `${prefix}.>`),
    ...grants.writeBuckets.map((name) => keySubject(name, '>')),
    ...operations.map((operation) => `$JS.API.${operation}`),
    ...groups.flatMap((group) => group.publish),
    ...grants.readBuckets.map((name) => `$JS.FC.${bucketStream(name)}.>`),
  ]
  const subscribe = [...grants.subscribe, inbox, ...groups.flatMap((group) => group.subscribe)]
  return {
    // The server reads an empty list as "everything".
    publish: { allow: publish.length > 0 ? [...new Set(publish)] : [inbox] },
    subscribe: { allow: [...new Set(subscribe)] },
  }
}

/** Direct gets, like flow control, are for NATS's own clients: they show nothing more than the rest. */
function bucketOperations(name: string): string[] {
  const stream = bucketStream(name)
  const keys = keySubject(name, '>')
  return [
    ...['STREAM.INFO', 'STREAM.MSG.GET', 'DIRECT.GET'].map((verb) => `${verb}.${stream}`),
    `DIRECT.GET.${stream}.${keys}`,
    // Listing keys and watching take a temporary consumer, whose name the client chooses.
    `CONSUMER.CREATE.${stream}.*.${keys}`,
    ...['INFO', 'MSG.NEXT', 'DELETE'].map((verb) => `CONSUMER.${verb}.${stream}.*`),
  ]
}
