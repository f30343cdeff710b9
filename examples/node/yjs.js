// The keys of a Y.Map, as a set. Yjs promises convergence and no more.
import { REFUSED, serve } from './serve.js'
import { yjsDoc } from './yjs-doc.js'

serve({
  ...yjsDoc,
  name: 'Yjs Y.Map keys',
  spec: 'none',
  update (doc, { op, element }) {
    const map = doc.getMap()
    if (op === 'add') return map.set(element, true)
    return map.has(element) ? map.delete(element) : REFUSED
  },
  read: (doc) => doc.getMap().keys()
})
