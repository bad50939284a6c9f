import { join } from 'node:path'
import { generate } from 'selfsigned'
import { tempFolder } from './files.js'

/** Paths of a new authority, with a certificate for a server on 127.0.0.1 and one for a client. */
export async function makeCertificates({ serverAddress = '127.0.0.1' } = {}) {
  const ca = await issue('test authority', [
    { name: 'basicConstraints', cA: true, critical: true },
    { name: 'keyUsage', keyCertSign: true, critical: true },
  ])
  const server = await issue(
    'test server',
    [{ name: 'subjectAltName', altNames: [{ type: 7, ip: serverAddress }] }],
    ca,
  )
  const client = await issue('test client', [{ name: 'extKeyUsage', clientAuth: true }], ca)
  const files = {
    ca: ca.cert,
    serverCert: server.cert,
    serverKey: server.private,
    clientCert: client.cert,
    clientKey: client.private,
  }
  const folder = tempFolder(files)
  return Object.fromEntries(Object.keys(files).map((name) => [name, join(folder, name)]))
}

function issue(name, extensions, ca) {
  return generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions,
    ...(ca && { ca: { key: ca.private, cert: ca.cert } }),
  })
}
