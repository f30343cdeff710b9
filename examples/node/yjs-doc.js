// How Yjs documents are made, merged and saved, whatever they hold.
import * as Y from 'yjs'

/** @type {(clientID: number, saved?: Uint8Array) => Y.Doc} */
function open (clientID, saved) {
  const doc = new Y.Doc({ guid: 'checked' })
  if (saved) Y.applyUpdate(doc, saved)
  // Last, because Yjs draws a new id when it is sent updates made under its own.
  doc.clientID = clientID
  return doc
}

/** @type {Omit<import('./serve.js').Adapter<Y.Doc>, 'name' | 'update'>} */
export const yjsDoc = {
  style: 'state',
  create: (replica) => open(replica + 1),
  merge: (doc, from) => Y.applyUpdate(doc, Y.encodeStateAsUpdate(from)),
  dump: (doc) => Buffer.from(Y.encodeStateAsUpdate(doc)).toString('base64'),
  restart: (doc) => open(doc.clientID, Y.encodeStateAsUpdate(doc))
}
