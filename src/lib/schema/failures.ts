import { HiveError } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import type { Part } from './types.js'

const MOST_TOLD = 5

/** A message that opened, and that its schema refuses. Since it opened, its sender may be told. */
export class InvalidInbound extends HiveError {
  readonly opened: OpenedMessage

  constructor(opened: OpenedMessage, { message, hint }: HiveError) {
    super('invalid_message', message, { hint })
    this.opened = opened
  }
}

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

export function unusable(where: string, reason: string, hint: string): HiveError {
  return new HiveError('config', `the JSON Schema in ${where} cannot be used: ${reason}`, { hint })
}
