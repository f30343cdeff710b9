// How Yjs documents are made, merged and saved, whatever they hold.
import { REFUSED } from 'crdtcheck'
import * as Y from 'yjs'

/** @type {(clientID: number, saved?: Uint8Array) => Y.Doc} */
export function open (clientID, saved) {
  const doc = new Y.Doc({ guid: 'checked' })
  if (saved) Y.applyUpdate(doc, saved)
  // Last, because Yjs draws a new id when it is sent updates made under its own.
  doc.clientID = clientID
  return doc
}

/** @type {(edit: import('crdtcheck').Type<Y.Doc>['update'], style?: string) => import('crdtcheck').Type<Y.Doc>} */
export const yjsDoc = (edit, style = 'state') => ({
  create: (replica) => open(replica + 1),
  update (doc, update) {
    let message = null // an edit that changes nothing emits nothing
    const keep = doc.on('update', (bytes) => { message = bytes })
    const result = edit(doc, update)
    doc.off('update', keep)
    return result === REFUSED ? result : message
  },
  ...style !== 'op' && { export: Y.encodeStateAsUpdate, import: Y.applyUpdate },
  ...style !== 'state' && { deliver: (doc, message) => message && Y.applyUpdate(doc, message), tolerates: ['unordered', 'duplicates'] },
  dump: Y.encodeStateAsUpdate,
  restart: (doc) => open(doc.clientID, Y.encodeStateAsUpdate(doc))
})
