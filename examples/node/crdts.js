// The ORSet of the npm package crdts.
import { ORSet } from 'crdts'
import { REFUSED, everyField, serve } from './serve.js'

serve({
  name: 'crdts ORSet',
  style: 'state',
  spec: 'add-wins',
  create: () => new ORSet(),
  update (set, { op, element, tag }) {
    if (op === 'add') return set.add(element, tag)
    return set.has(element) ? set.remove(element) : REFUSED
  },
  merge: (set, from) => set.merge(from),
  read: (set) => set.values(),
  dump: everyField,
  restart: (set) => ORSet.from(JSON.parse(JSON.stringify(set)))
})
