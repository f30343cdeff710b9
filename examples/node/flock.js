// The map and the multi-value register of Flock, which reads the wall clock. The argument picks one.
import { serve } from 'crdtcheck'
import { Flock } from '@loro-dev/flock'

/** @type {Omit<import('crdtcheck').Type<Flock>, 'update'>} */
const store = {
  clock: true,
  create: (replica) => new Flock(`r${replica + 1}`),
  export: (flock) => flock.exportJson(),
  import: (flock, bundle) => flock.importJson(bundle),
  restart: (flock) => Flock.fromJson(flock.exportJson(), flock.peerId())
}

serve({
  map: {
    ...store,
    name: 'Flock map',
    spec: 'lww-map',
    update: (flock, { op, path, value }) => op === 'write' ? flock.put(path, value) : flock.delete(path),
    value: (flock) => new Map(flock.scan().filter(({ value }) => value !== undefined).map(({ key, value }) => [key[0], value]))
  },
  mvr: { ...store, name: 'Flock multi-value register', spec: 'multi-value', update: (flock, { value }) => flock.putMvr(['key'], value), value: (flock) => flock.getMvr(['key']) }
})
