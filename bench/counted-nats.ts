import { startNats } from '../test/support/brokers.js'
import { freePort } from '../test/support/ports.js'
import { checkArrived } from './measure.js'

/** A nats-server, and `expecting(count, run)`, which checks by the server's own counter what a run sent. */
export async function startCountedNats() {
  const monitoring = `127.0.0.1:${await freePort()}`
  const { url } = await startNats({ config: `http: "${monitoring}"` })
  const received = async () => (await (await fetch(`http://${monitoring}/varz`)).json()).in_msgs
  const expecting = (count, run) => async () => {
    const before = await received()
    const result = await run()
    checkArrived((await received()) - before, count)
    return result
  }
  return { url, expecting }
}
