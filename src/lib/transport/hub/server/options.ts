import { HiveError } from '../../../errors.js'
import { formatSize } from '../../../units/size.js'
import { DEFAULT_URL } from '../../address.js'
import { DEFAULT_MAX_FRAME, LARGEST_MAX_FRAME, SMALLEST_MAX_FRAME } from '../protocol/handshake.js'

export interface HubOptions {
  /** Default: loopback. */
  host?: string | undefined
  /** 0 takes a free port. Default 8085. */
  port?: number | undefined
  /** Default `/pubsub`. */
  path?: string | undefined
  token?: string | undefined
  /** The web pages that may connect, such as `https://app.example`, or `*` for all. Default: none. */
  origins?: readonly string[] | undefined
  /** Paths of the hub's PEM certificate and key. */
  tlsCert?: string | undefined
  tlsKey?: string | undefined
  /** Path of the PEM authority whose certificate every client must show. */
  tlsCa?: string | undefined
  /** Bytes. */
  maxFrame?: number | undefined
  /** Milliseconds that a subscriber with a backlog may read nothing before it is cut off. */
  stallTimeout?: number | undefined
  /** Hears of each client that is cut off. */
  warn?: ((message: string) => void) | undefined
}

export interface HubSettings extends HubOptions {
  host: string
  port: number
  path: string
  origins: readonly string[]
  maxFrame: number
  stallTimeout: number
  warn(message: string): void
}

export function settingsOf(options: HubOptions): HubSettings {
  const usual = new URL(DEFAULT_URL)
  if (options.token === '') {
    throw new HiveError('usage', "the hub's token is empty", {
      hint: 'Give a token, or leave the option out.',
    })
  }
  return {
    ...options,
    // An empty host would mean every interface.
    host: options.host || usual.hostname,
    port: options.port ?? Number(usual.port),
    path: pathOf(options.path ?? usual.pathname),
    origins: (options.origins ?? []).map(originOf),
    maxFrame: checkedMaxFrame(options.maxFrame ?? DEFAULT_MAX_FRAME),
    stallTimeout: options.stallTimeout ?? 10_000,
    warn: options.warn ?? (() => {}),
  }
}

/** As a client spells it. eventhive lets the first slash be left out. */
function pathOf(text: string): string {
  if (/[?#@]/.test(text)) {
    throw new HiveError('usage', "the hub's path holds a ?, # or @", { hint: 'Write one such as /pubsub.' })
  }
  return new URL(`ws://hub/${text.replace(/^\//, '')}`).pathname
}

/** As a browser spells it. */
function originOf(text: string): string {
  if (text === '*') return text
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (url?.host) return `${url.protocol}//${url.host}`
  throw new HiveError('usage', `"${text}" is not an origin`, {
    hint: 'Write a scheme and a host, such as http://localhost:3000, or * for every page.',
  })
}

function checkedMaxFrame(bytes: number): number {
  if (bytes >= SMALLEST_MAX_FRAME && bytes <= LARGEST_MAX_FRAME) return bytes
  throw new HiveError('usage', `the hub cannot have a frame limit of ${formatSize(bytes)}`, {
    hint: `Choose one from ${formatSize(SMALLEST_MAX_FRAME)} to ${formatSize(LARGEST_MAX_FRAME)}.`,
  })
}
