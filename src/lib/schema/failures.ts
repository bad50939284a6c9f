import { HiveError } from '../errors.js'
import type { Part } from './types.js'

const MOST_TOLD = 5

/** `problems` are sentences that each name a field. */
export function mismatch(topic: string, part: Part, problems: readonly string[]): HiveError {
  const told = problems.slice(0, MOST_TOLD)
  if (problems.length > MOST_TOLD) told.push(`and ${problems.length - MOST_TOLD} more`)
  const what = part === 'reply' ? 'the reply' : 'the message'
  return new HiveError(
    'invalid_message',
    `${what} does not match the schema of ${topic}: ${told.join('; ')}`,
    {
      hint: 'Mend the data, or change the schema.',
    },
  )
}

export function noSchema(topic: string): HiveError {
  return new HiveError('invalid_message', `${topic} has no schema, and strict mode needs one`, {
    hint: 'Declare its schema, or turn strict mode off. `hivectl schema list` shows the topics that have one.',
  })
}

/** A reply that cannot be used is the service's failure, not the requester's. */
export function badReply({ message }: HiveError): HiveError {
  return new HiveError('remote_error', message, { hint: 'Mend the service, or the schema of its reply.' })
}
