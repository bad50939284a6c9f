import { sleep } from '../async/timing.js'
import type { Hub } from '../transport/hub/server/start.js'
import { type Place, placeOf, recordsOf, serviceName, urlOf } from './record.js'
import { Subnet } from './subnet.js'

const EVERY_ADDRESS = ['0.0.0.0', '::']
/** Questions that come faster share an answer, so that a flood of them is not echoed. */
const ANSWER_PAUSE = 250

/**
 * Announces a hub on each subnet where it can be reached, with its address there. Resolves to the same hub,
 * whose `close` now withdraws it first. A failure closes the hub.
 */
export async function announced(hub: Hub, name: string, warn: (message: string) => void): Promise<Hub> {
  let subnets: Subnet[] = []
  const closeSubnets = (): Promise<unknown> => Promise.all(subnets.map((subnet) => subnet.close()))
  try {
    const service = serviceName(name)
    subnets = await Subnet.openAll(service, (address) => [...EVERY_ADDRESS, address].includes(hub.address))
    if (subnets.length === 0) warn(`The hub "${name}" is not announced: ${whyNot(hub)}`)
    const withdrawals = subnets.map((subnet) => answerOn(subnet, service, placeOf(hub.url, subnet.address)))
    watchForTwin(subnets, hub, (url) =>
      warn(`Another hub is announced as "${name}", at ${url}. Clients may find either.`),
    )
    return {
      ...hub,
      async close() {
        await Promise.all(withdrawals.map((withdraw) => withdraw()))
        await Promise.all([closeSubnets(), hub.close()])
      },
    }
  } catch (error) {
    await Promise.all([closeSubnets(), hub.close()])
    throw error
  }
}

/** Answers now, and whenever asked. Returns the way to withdraw. */
function answerOn(subnet: Subnet, service: string, place: Place): () => Promise<void> {
  const withdrawn = new AbortController()
  let isPausing = false
  let isAsked = false
  const answer = async (): Promise<void> => {
    isAsked = true
    if (isPausing) return
    isPausing = true
    while (isAsked && !withdrawn.signal.aborted) {
      isAsked = false
      await subnet.tell(recordsOf(service, place))
      await sleep(ANSWER_PAUSE, withdrawn.signal)
    }
    isPausing = false
  }
  subnet.onAsked(answer)
  void answer()
  return () => {
    withdrawn.abort()
    return subnet.tell(recordsOf(service, place, 0))
  }
}

/** Reports the first other hub of the same name. */
function watchForTwin(subnets: Subnet[], { port }: Hub, report: (url: string) => void): void {
  let isReported = false
  for (const subnet of subnets) {
    subnet.onTold((place) => {
      if (isReported || (place.port === port && subnets.some(({ address }) => address === place.host))) return
      isReported = true
      report(urlOf(place))
    })
    subnet.ask()
  }
}

function whyNot({ isLoopback }: Hub): string {
  return isLoopback
    ? 'it is bound to loopback, where no other machine can reach it. Set its host to 0.0.0.0.'
    : 'it has no IPv4 address on a network.'
}
