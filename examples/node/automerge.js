// The keys of an Automerge map, as a set.
import { serve } from 'crdtcheck'
import * as Automerge from '@automerge/automerge'
import { automergeDoc, change } from './automerge-doc.js'

serve({
  ...automergeDoc(),
  name: 'Automerge map keys',
  spec: 'add-wins',
  update (set, { op, element, tag }) {
    change(set, (map) => {
      // Writing the value that a key already has does nothing, so each add writes its tag.
      if (op === 'add') map[element] = new Automerge.ImmutableString(tag)
      else delete map[element]
    })
  },
  read: ({ doc }) => Object.keys(doc)
})
