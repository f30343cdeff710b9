// The aworset of delta-crdts. With the argument "state", replicas exchange whole states only.
import CRDT from 'delta-crdts'
import codec from 'delta-crdts-msgpack-codec'
import { everyField, serve } from './serve.js'

const AWORSet = CRDT('aworset')

/** @type {(value: object) => string} */
const encode = (value) => codec.encode(value).toString('base64')
/** @type {(text: string) => object} */
const decode = (text) => codec.decode(Buffer.from(text, 'base64'))

serve({
  name: 'delta-crdts aworset',
  style: process.argv[2] ?? 'delta',
  spec: 'add-wins',
  create: (replica) => AWORSet(`r${replica + 1}`),
  update: (set, { op, element }) => encode(op === 'add' ? set.add(element) : set.remove(element)),
  export: (set) => encode(set.state()),
  import: (set, state) => set.apply(decode(state)),
  deliver: (set, delta) => set.apply(decode(delta)),
  join: (earlier, later) => encode(CRDT.type('aworset').join(decode(earlier), decode(later))),
  read: (set) => set.value(),
  dump: (set) => everyField(set.state()),
  restart (set) {
    const loaded = AWORSet(set.id)
    loaded.apply(decode(encode(set.state())))
    return loaded
  }
})
