import type { MessageHeaders } from './headers.js'

/** A message as it travels: wrapped by its dialect, sealed, and under its tenant's prefix. */
export interface WireMessage {
  topic: string
  payload: Uint8Array
  headers?: MessageHeaders | undefined
  /** Where the sender waits for an answer. */
  replyTo?: string | undefined
  /** What a store deduplicates by, when a dialect keeps the id out of the headers. It is not sent live. */
  id?: string | undefined
  /** `fields`: the payload is a JSON object that stands for a stream entry's fields, on brokers that have those. */
  shape?: 'fields' | undefined
}

/** A wire message as a broker hands it over. */
export interface ReceivedMessage extends WireMessage {
  /** Epoch milliseconds: when the broker stored it, or else when it arrived. */
  time: number
  /** Its place in a stream. Only stored messages have one. */
  seq?: string | undefined
}

/** A message as its sender means it, before dialect, seal and tenant. */
export interface PlainMessage {
  topic: string
  payload: Uint8Array
  headers?: MessageHeaders | undefined
  /** The fields of a dialect's envelope. */
  meta?: Record<string, unknown> | undefined
  /** When a store will first give it to workers, for dialects whose envelope says so too. */
  notBefore?: number | undefined
}

/** A received message, opened and decoded. */
export interface OpenedMessage extends PlainMessage {
  time: number
  seq?: string | undefined
  /** The same message as it travelled. */
  wire: ReceivedMessage
}
