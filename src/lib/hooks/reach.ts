// eventhive's three kinds of name: EVENT, RECEIVER/EVENT and CONNECTOR/RECEIVER/EVENT.
import { HiveError } from '../errors.js'

export const SEPARATOR = '/'

export function goesOut(name: string, separator = SEPARATOR): boolean {
  return name.split(separator).length > 2
}

export function notConnected(name: string, separator = SEPARATOR): HiveError {
  const [connector] = name.split(separator)
  return new HiveError('config', `${name} goes out over the connector "${connector}", which is not open`, {
    hint: 'Declare the connector in the config file, and await hooks.start().',
  })
}
