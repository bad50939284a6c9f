import { startNats } from '../test/support/brokers.js'
import { freePort } from '../test/support/ports.js'
import { checkArrived } from './measure.js'

/** A nats-server, and `expecting(count, run)`, which checks by the server's own counter what a run sent. */
export async function startCountedNats() {
  const monitoring = `127.0.0.1:${await freePort()}`
  // With room for a whole run, so that no reader is cut off for being slower than the publisher.
  const { url } = await startNats({ config: `http: "${monitoring}"\nmax_pending: 512MB` })
  const ask = async (path) => (await fetch(`http://${monitoring}/${path}`)).json()
  const received = async () => (await ask('varz')).in_msgs
  const hasSubscriber = async (subject) =>
    (await ask(`subsz?subs=1&test=${subject}`)).subscriptions_list?.length > 0
  const expecting = (count, run) => async () => {
    const before = await received()
    const result = await run()
    checkArrived((await received()) - before, count)
    return result
  }
  return { url, expecting, hasSubscriber }
}
