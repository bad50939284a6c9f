import { HiveError } from '../errors.js'

/** `reason` never quotes the payload: with the wrong key or a forged message, it could be anything. */
export function unopened(reason: string): HiveError {
  return new HiveError('invalid_message', reason, {
    hint: 'Give the sender and the receiver the same dialect and secret.',
  })
}

/** For formats that cannot tell the two apart. */
export function alteredOrForeign(): HiveError {
  return unopened('it was altered, or sealed with another secret')
}

export function movedFrom(topic: string): HiveError {
  return new HiveError('invalid_message', `it was sealed for another topic, ${topic}`, {
    hint: 'To move a sealed message, open it and publish it again.',
  })
}

export function emptySecret(): HiveError {
  return new HiveError('usage', 'a secret is empty', {
    hint: 'Check the variable or file that it comes from, or leave it out to send plain messages.',
  })
}
