// The keys of a Y.Map, as a set. Yjs promises convergence and no more.
// With the argument "op", replicas exchange the updates that a document emits.
import { serve } from 'crdtcheck'
import { yjsDoc } from './yjs-doc.js'

serve({
  ...yjsDoc((doc, { op, element }) => op === 'add' ? doc.getMap().set(element, true) : doc.getMap().delete(element), process.argv[2]),
  name: 'Yjs Y.Map keys',
  read: (doc) => doc.getMap().keys()
})
