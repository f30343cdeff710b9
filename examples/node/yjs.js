// The keys of a Y.Map, as a set. Yjs promises convergence and no more.
// With the argument "op", replicas exchange the updates that a document emits.
import * as Y from 'yjs'
import { serve } from './serve.js'
import { yjsDoc } from './yjs-doc.js'

serve({
  ...yjsDoc,
  name: 'Yjs Y.Map keys',
  style: process.argv[2] ?? 'state',
  spec: 'none',
  update (doc, { op, element }) {
    let message = null // the delete of an absent key emits nothing
    const keep = doc.on('update', (update) => { message = Buffer.from(update).toString('base64') })
    if (op === 'add') doc.getMap().set(element, true)
    else doc.getMap().delete(element)
    doc.off('update', keep)
    return message
  },
  deliver: (doc, message) => message && Y.applyUpdate(doc, Buffer.from(message, 'base64')),
  read: (doc) => doc.getMap().keys()
})
