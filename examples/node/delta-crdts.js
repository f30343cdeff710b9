// The aworset of delta-crdts. With the argument "state", replicas exchange whole states only.
import { serve } from 'crdtcheck'
import { replicaOf } from './delta-crdts-replica.js'

serve({
  ...replicaOf('aworset', (set, { op, element }) => set[op](element), process.argv[2]),
  spec: 'add-wins',
  read: (set) => set.value()
})
