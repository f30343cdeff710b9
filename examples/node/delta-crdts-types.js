// The other types of delta-crdts. The argument picks one; after it, "state" exchanges whole states only.
import { REFUSED, serve } from 'crdtcheck'
import { replicaOf } from './delta-crdts-replica.js'

/** @import { Type } from 'crdtcheck' */

/** @type {(name: string, spec: string, mutate: Type['update']) => Type} */
const valued = (name, spec, mutate) => ({ ...replicaOf(name, mutate, process.argv[3]), spec, value: (replica) => replica.value() })

/** @type {typeof valued} */
const set = (name, spec, mutate) => ({ ...replicaOf(name, mutate, process.argv[3]), spec, read: (replica) => replica.value() })

/** @type {Type['update']} */
const count = (counter, { op }) => op === 'increment' ? counter.inc() : counter.dec()
/** @type {Type['update']} */
const byName = (replica, { op, element }) => replica[op](element)

serve({
  gcounter: valued('gcounter', 'grow-counter', count),
  pncounter: valued('pncounter', 'counter', count),
  lexcounter: valued('lexcounter', 'counter', count),
  ccounter: valued('ccounter', 'counter', count),
  gset: set('gset', 'grow-only', byName),
  '2pset': set('2pset', 'two-phase', byName),
  rworset: set('rworset', 'remove-wins-covered', byName),
  rwlwwset: set('rwlwwset', 'lww-remove', (set, { op, element, time }) => set[op](time, element)),
  ewflag: valued('ewflag', 'enable-wins', byName),
  // This flag begins enabled, so its opposite is an enable-wins flag.
  dwflag: { ...valued('dwflag', 'enable-wins', (flag, { op }) => op === 'enable' ? flag.disable() : flag.enable()), value: (flag) => !flag.value() },
  lwwreg: valued('lwwreg', 'register', (register, { value, time }) => register.write(time, value)),
  mvreg: valued('mvreg', 'multi-value', (register, { value }) => register.write(value)),
  rga: valued('rga', 'strong-list', (list, { op, index, value }) => op === 'insert' ? list.insertAt(index, value) : list.removeAt(index)),
  ormap: {
    ...valued('ormap', 'map(multi-value)', (map, { op, path: [key], value }) => {
      if (op === 'write') return map.applySub(key, 'mvreg', 'write', value)
      return Object.hasOwn(map.value(), key) ? map.remove(key) : REFUSED
    }),
    value: (map) => ({ ...map.value() })
  }
})
