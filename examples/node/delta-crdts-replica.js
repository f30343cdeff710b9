// How replicas of delta-crdts are made, merged and saved, whatever their type.
import { REFUSED } from 'crdtcheck'
import CRDT from 'delta-crdts'
import { decode, encode } from 'delta-crdts-msgpack-codec'

/** @type {(name: string, mutate: import('crdtcheck').Type['update'], style?: string) => import('crdtcheck').Type} */
export const replicaOf = (name, mutate, style) => ({
  name: `delta-crdts ${name}`,
  create: (replica) => CRDT(name)(`r${replica + 1}`),
  update (replica, update) {
    const delta = mutate(replica, update)
    return delta === REFUSED ? delta : encode(delta)
  },
  export: (replica) => encode(replica.state()),
  import: (replica, state) => replica.apply(decode(state)),
  ...style !== 'state' && {
    deliver: (replica, delta) => replica.apply(decode(delta)),
    // A join tells its changes to `this`.
    join: (earlier, later) => encode(CRDT.type(name).join.call({ changed () {} }, decode(earlier), decode(later)))
  },
  show: (replica) => replica.state(),
  restart (replica) {
    const loaded = CRDT(name)(replica.id)
    loaded.apply(decode(encode(replica.state())))
    return loaded
  }
})
