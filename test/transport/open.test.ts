import { expect, test } from 'vitest'
import { transportTo } from '../support/connections.js'

test.each([
  [{ inboxPrefix: 'a b' }, '"a b" is not a valid inbox prefix'],
  [{ inboxPrefix: '_INBOX_billing.>' }, '"_INBOX_billing.>" is not a valid inbox prefix'],
  [{ jsDomain: 'a\r\nPING' }, '"a\\r\\nPING" is not a valid JetStream domain'],
])('%j is refused before it reaches a subject', async (options, message) => {
  await expect(transportTo('memory://open', options)).rejects.toMatchObject({ code: 'usage', message })
})
