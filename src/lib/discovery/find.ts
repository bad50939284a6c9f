import { sleep } from '../async/timing.js'
import { serviceName, urlOf } from './record.js'
import { Subnet } from './subnet.js'

/** mDNS asks for at least a second between questions, and for pauses that double. */
const FIRST_PAUSE = 1000

/** The URL in the first answer for `name`. Undefined when none comes in time, or `signal` aborts. */
export async function findHub(
  name: string,
  timeout: number,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const subnets = await Subnet.openAll(serviceName(name))
  const over = new AbortController()
  const end = (): void => over.abort()
  let url: string | undefined
  for (const subnet of subnets) {
    subnet.onTold((place) => {
      url ??= urlOf(place)
      end()
    })
  }
  if (signal?.aborted) end()
  signal?.addEventListener('abort', end)
  for (let left = timeout, pause = FIRST_PAUSE; left > 0 && !over.signal.aborted; left -= pause, pause *= 2) {
    for (const subnet of subnets) subnet.ask()
    await sleep(Math.min(pause, left), over.signal)
  }
  signal?.removeEventListener('abort', end)
  await Promise.all(subnets.map((subnet) => subnet.close()))
  return url
}
