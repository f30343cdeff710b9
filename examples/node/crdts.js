// The ORSet of the npm package crdts.
import { ORSet } from 'crdts'
import { everyField, serve } from './serve.js'

serve({
  name: 'crdts ORSet',
  style: 'state',
  spec: 'add-wins',
  create: () => new ORSet(),
  update: (set, { op, element, tag }) => op === 'add' ? set.add(element, tag) : set.remove(element),
  merge: (set, from) => set.merge(from),
  read: (set) => set.values(),
  dump: everyField,
  restart: (set) => ORSet.from(JSON.parse(JSON.stringify(set)))
})
