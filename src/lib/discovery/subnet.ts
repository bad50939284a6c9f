import type { RemoteInfo } from 'node:dgram'
import { once } from 'node:events'
import { BlockList, isIPv4 } from 'node:net'
import { networkInterfaces } from 'node:os'
import type { Answer } from 'dns-packet'
import multicastDns from 'multicast-dns'
import { HiveError, messageOf } from '../errors.js'
import { asksFor, type Place, readPlace } from './record.js'

/** mDNS about one service, on the subnet of one of this machine's addresses. Packets from elsewhere go unheard. */
export class Subnet {
  /** This machine's address here. */
  readonly address: string
  readonly #service: string
  readonly #neighbours = new BlockList()
  readonly #socket: multicastDns.MulticastDNS

  /** One for each IPv4 address that is not loopback and that `accepts` takes. There may be none. */
  static async openAll(service: string, accepts = (_address: string): boolean => true): Promise<Subnet[]> {
    const subnets = Object.values(networkInterfaces())
      .flatMap((addresses) => addresses ?? [])
      .filter(({ family, internal, address }) => family === 'IPv4' && !internal && accepts(address))
      .map(({ address, cidr }) => new Subnet(service, address, Number(cidr?.split('/')[1] ?? 32)))
    try {
      await Promise.all(subnets.map((subnet) => once(subnet.#socket, 'ready')))
      return subnets
    } catch (cause) {
      await Promise.all(subnets.map((subnet) => subnet.close()))
      throw new HiveError('unreachable', `cannot use mDNS: ${messageOf(cause)}`, {
        cause,
        hint: 'Let programs share UDP port 5353, or name the hub by its address.',
      })
    }
  }

  private constructor(service: string, address: string, prefix: number) {
    this.address = address
    this.#service = service
    this.#neighbours.addSubnet(address, prefix)
    // A socket that is bound to the interface's own address gets no multicast.
    this.#socket = multicastDns({ interface: address, bind: '0.0.0.0' })
    // The library reports a failure to bind twice, and `openAll` hears only the first.
    this.#socket.on('error', () => {})
  }

  ask(): void {
    this.#socket.query(this.#service, 'TXT')
  }

  /** Never rejects: an interface that carries no multicast is as one where nobody listens. */
  tell(records: Answer[]): Promise<void> {
    return new Promise((resolve) => this.#socket.respond(records, () => resolve()))
  }

  onAsked(listener: () => void): void {
    this.#socket.on('query', ({ questions }: multicastDns.QueryPacket, { address }: RemoteInfo) => {
      if (this.#isNeighbour(address) && questions.some((one) => asksFor(this.#service, one))) listener()
    })
  }

  onTold(listener: (place: Place) => void): void {
    this.#socket.on('response', (packet: multicastDns.ResponsePacket, { address }: RemoteInfo) => {
      if (!this.#isNeighbour(address)) return
      const records = [...packet.answers, ...packet.additionals]
      const place = readPlace(this.#service, records, address, this.#isNeighbour)
      if (place) listener(place)
    })
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.#socket.destroy(() => resolve()))
  }

  readonly #isNeighbour = (address: string): boolean => isIPv4(address) && this.#neighbours.check(address)
}
