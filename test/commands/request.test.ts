import { existsSync } from 'node:fs'
import { beforeEach, describe, expect, test } from 'vitest'
import { BROKERS, startNats } from '../support/brokers.js'
import { hivectl, listening } from '../support/cli.js'
import { collect, transportTo } from '../support/connections.js'
import { tempFile } from '../support/files.js'

const PATIENT = ['--timeout', '50s']

test.each(Object.entries(BROKERS))('on %s, --echo returns bytes and headers', async (_, startBroker) => {
  const { url } = await startBroker()
  const service = await listening(['reply', 'a.*', '--echo', '--count', '1'], { url })
  const input = Buffer.from([0x00, 0xff, 0x0a, 0x80])
  const { records } = await hivectl(['req', 'a.b', '-H', 'K:v', ...PATIENT], { url, input })
  expect(records).toMatchObject([{ topic: 'a.b', headers: { K: ['v'] }, base64: 'AP8KgA==' }])
  expect((await service.ended).code).toBe(0)
})

describe('request and reply', () => {
  let url
  beforeEach(async () => {
    url = (await startNats()).url
  })

  test('a command gets the message on stdin and in its environment, and never runs it', async () => {
    const trap = tempFile('trap')
    await listening(
      ['reply', 'a', '--', 'sh', '-c', 'cat; echo " $HIVECTL_TOPIC $HIVECTL_ID $1"', 'sh', '--help'],
      { url },
    )
    const { records } = await hivectl(['request', 'a', `$(touch ${trap})`, '--id', '7', ...PATIENT], { url })
    expect(records[0].text).toBe(`$(touch ${trap}) a 7 --help\n`)
    expect(existsSync(trap)).toBe(false)
  })

  test('no responder, no answer and an error reply each exit 1 with their own message', async () => {
    await collect(await transportTo(url), 'mute')
    await listening(['reply', 'broken', '--', 'sh', '-c', 'echo partial; echo out of stock >&2; exit 3'], {
      url,
    })
    const runs = await Promise.all([
      hivectl(['request', 'absent', 'x', ...PATIENT], { url }),
      hivectl(['request', 'mute', 'x', '--timeout', '50ms', '--connect-timeout', '50s'], { url }),
      hivectl(['request', 'broken', 'x', ...PATIENT], { url }),
    ])
    expect(runs.map(({ code, stdout, stderr }) => [code, stdout, stderr.split('\n')[0]])).toEqual([
      [1, '', 'Error: nobody is listening on absent'],
      [1, '', 'Error: got no reply from mute in 50ms'],
      [1, '', 'Error: the service answered with an error (500): sh exited with 3: out of stock'],
    ])
  })

  test('--replies gathers several answers', async () => {
    await Promise.all(['one', 'two'].map((body) => listening(['reply', 'a', body], { url })))
    const { code, records } = await hivectl(['request', 'a', '', '--replies', '2', ...PATIENT], { url })
    expect(records.map(({ text }) => text).sort()).toEqual(['one', 'two'])
    expect(code).toBe(0)
  })
})
