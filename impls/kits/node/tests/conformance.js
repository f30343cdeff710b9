// The types of ../../conformance/README.md.
import { REFUSED, serve } from '../src/index.js'

const events = (state) => [...state.log.values()]
const latest = (some) => some.filter(({ tag }) => !some.some(({ seen }) => seen.includes(tag)))
const inOrder = (some) => some.sort((a, b) => a.time - b.time || a.replica - b.replica)
const tags = (state) => [...state.log.keys()].sort()

function add (state, more) {
  for (const event of more) state.log.set(event.tag, event)
  return state
}

function record (state, update) {
  const event = { ...update, seen: tags(state) }
  add(state, [event])
  return [event]
}

const create = () => ({ log: new Map() })
const merge = (state, from) => add(state, events(from))
const save = (state) => Buffer.from(JSON.stringify(inOrder(events(state))))
const load = (state, bytes) => add(state, JSON.parse(bytes))

function elements (state) {
  const adds = (element) => latest(events(state).filter((event) => event.element === element)).some(({ op }) => op === 'add')
  return [...new Set(events(state).map(({ element }) => element))].filter(adds)
}

const set = {
  spec: 'add-wins',
  create,
  update: (state, update) => update.op === 'remove' && !elements(state).includes(update.element) ? REFUSED : record(state, update),
  merge,
  read: elements
}

const counter = {
  spec: 'counter',
  create,
  update: record,
  merge,
  deliver: add,
  join: (earlier, later) => [...earlier, ...later],
  value: (state) => events(state).reduce((sum, { op }) => sum + (op === 'increment' ? 1 : -1), 0),
  omitsParked: true,
  tolerates: ['unordered', 'duplicates']
}

const flag = {
  spec: 'enable-wins',
  create: () => ({ ...create(), unsent: [] }),
  update: (state, update) => state.unsent.push(...record(state, update)),
  flush: (state) => state.unsent.length ? state.unsent.splice(0) : undefined,
  deliver: add,
  value: (state) => latest(events(state)).some(({ op }) => op === 'enable')
}

function list (state) {
  const inserts = []
  for (const event of inOrder(events(state))) {
    if (event.op === 'insert') inserts.splice(inserts.findIndex(({ tag }) => tag === event.names) + 1, 0, event)
  }
  return inserts.filter(({ tag }) => !events(state).some(({ op, names }) => op === 'delete' && names === tag))
}

function rooms (state) {
  const booked = {}
  for (const tag of tags(state)) (booked[state.log.get(tag).args[0]] ??= []).push(tag)
  return booked
}

const hidden = {
  spec: 'add-wins',
  create () {
    const state = create()
    return { open: () => state }
  },
  update: (box, update) => set.update(box.open(), update),
  read: (box) => elements(box.open())
}

function explode () {
  throw new Error('boom')
}

const types = {
  set: { ...set, symmetric: true, portable: true, restart: (state) => load(create(), save(state)), build: 'v1' },
  counter,
  flag,
  register: {
    spec: 'multi-value',
    create,
    update: record,
    export: save,
    import: load,
    value: (state) => latest(events(state)).map(({ value }) => value),
    clone: ({ log }) => ({ log: new Map(log) }),
    dump: save,
    show: (state) => tags(state).join(' ')
  },
  map: {
    spec: 'lww-map',
    create,
    update: record,
    merge,
    value (state) {
      const map = new Map()
      for (const { op, path: [key], value } of inOrder(events(state))) op === 'unset' ? map.delete(key) : map.set(key, value)
      return map
    }
  },
  list: {
    spec: 'strong-list',
    create,
    update: (state, update) => record(state, { ...update, names: list(state)[update.index - (update.op === 'insert' ? 1 : 0)]?.tag }),
    deliver: add,
    value: (state) => list(state).map(({ value }) => value)
  },
  rooms: {
    updates: ['book 0', 'book 1'],
    create,
    update: (state, update) => rooms(state)[update.args[0]] ? REFUSED : record(state, update),
    merge,
    value: rooms,
    invariant: (state) => Object.entries(rooms(state)).filter(([, guests]) => guests.length > 1).map(([room, guests]) => `room ${room} has ${guests.length} guests`)[0]
  },
  kinds: { ...set, spec: undefined, kinds: ['add'] },
  noisy: {
    ...set,
    create: () => ({ ...create(), merges: 0 }),
    update (state, update) {
      console.log('noise')
      return set.update(state, update)
    },
    merge: (state, from) => merge(state, from).merges++,
    ignore: ['merges']
  },
  hidden: { ...hidden, merge: (box, from) => merge(box.open(), from.open()) },
  exported: { ...hidden, export: (box) => save(box.open()), import: (box, bytes) => load(box.open(), bytes) },
  throws: { ...set, merge: (state, from) => events(from).some(({ op, tag }) => op === 'remove' && !state.log.has(tag)) ? explode() : merge(state, from) },
  'bad-restart': { ...set, restart: (state) => add(create(), events(state).filter(({ op }) => op !== 'remove')) },
  'bad-join': { ...counter, join: (_, later) => later },
  'bad-flush': { ...flag, flush: (state) => flag.flush(state)?.slice(0, 1) },
  clock: {
    ...set,
    spec: 'lww-add',
    clock: true,
    update: (state, { op, element }) => op === 'remove' && !types.clock.read(state).has(element) ? REFUSED : add(state, [{ op, element, tag: crypto.randomUUID(), time: Date.now() }]),
    read (state) {
      const present = new Set()
      for (const { op, element } of events(state).sort((a, b) => a.time - b.time || b.op.localeCompare(a.op))) op === 'add' ? present.add(element) : present.delete(element)
      return present
    }
  }
}

serve(Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { name, ...type }])))
