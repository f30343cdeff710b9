// The keys of a Y.Map, as a set. Yjs promises convergence and no more.
import * as Y from 'yjs'
import { REFUSED, serve } from './serve.js'

/** @type {(clientID: number, saved?: Uint8Array) => Y.Doc} */
function open (clientID, saved) {
  const doc = new Y.Doc({ guid: 'set' })
  if (saved) Y.applyUpdate(doc, saved)
  // Last, because Yjs draws a new id when it is sent updates made under its own.
  doc.clientID = clientID
  return doc
}

serve({
  name: 'Yjs Y.Map keys',
  style: 'state',
  spec: 'none',
  create: (replica) => open(replica + 1),
  update (doc, { op, element }) {
    const map = doc.getMap()
    if (op === 'add') return map.set(element, true)
    return map.has(element) ? map.delete(element) : REFUSED
  },
  merge: (doc, from) => Y.applyUpdate(doc, Y.encodeStateAsUpdate(from)),
  read: (doc) => doc.getMap().keys(),
  dump: (doc) => Buffer.from(Y.encodeStateAsUpdate(doc)).toString('base64'),
  restart: (doc) => open(doc.clientID, Y.encodeStateAsUpdate(doc))
})
