import { MessagePath } from '../../src/lib/bus/path.js'
import { replay } from '../../src/lib/bus/replay.js'
import { textOf } from '../support/connections.js'
import { gather } from '../transport/store/fixture.js'

/** Numbers that a parse would respell. */
export const EXACT = '{"id":9007199254740993,"price":10.0,"tags":[1e-07,"Zoë"]}'

export const withId = (id) => ({ headers: { 'Nats-Msg-Id': [id] } })
export const jsonOf = (sent) => JSON.parse(textOf(sent))

export function pathIn(dialect, connector) {
  return MessagePath.create({ dialect, ...connector })
}

/** The stored messages of the topics, opened. */
export async function stored(connection, ...topics) {
  return gather(await replay(connection, topics, {}))
}
