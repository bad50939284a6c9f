import { startPythonHub } from '../../test/interop/eventhive/support.js'
import { pythonWith } from '../../test/interop/support/python.js'
import { startHub } from '../../test/support/brokers.js'
import { pairedRates, subscriber } from '../delivery.js'
import { linesFile, timedHivectl } from '../measure.js'

const SUBSCRIBERS = 10

// The same commands drive both servers, each in its own protocol. The counts give runs of a few seconds.
export default async function () {
  const [ours, theirs] = [await startHub(), await startPythonHub(await pythonWith('eventhive'))]
  const rates = await pairedRates(3, fanOut(ours, 100_000), fanOut(theirs, 400))
  return [
    { work: "hub, one publisher to ten subscribers: rate over eventhive's server", ...rates, atLeast: 20 },
  ]
}

/** Times from the publisher's start until the last subscriber has written the last message. */
function fanOut({ url }, count) {
  const stdin = linesFile(count)
  return async () => {
    const subscribers = await Promise.all(
      Array.from({ length: SUBSCRIBERS }, () => subscriber(count, ['bench', '--url', url])),
    )
    const started = performance.now()
    const published = timedHivectl(['publish', 'bench', '--lines', '--url', url], { stdin })
    const written = Promise.all(subscribers.map(({ ended }) => ended))
    // Only the publisher's failure matters here, not when its last confirmation comes.
    await Promise.race([written, published.then(() => written)])
    const seconds = (performance.now() - started) / 1000
    for (const { check } of subscribers) await check()
    return count / seconds
  }
}
