// An add-wins set without tombstones. It takes the kit from this checkout, so it runs with nothing installed.
import { serve } from '../../impls/kits/node/src/index.js'

serve({
  name: 'add-wins set in plain Node',
  spec: 'add-wins',
  symmetric: true,
  // The clock counts each replica's adds. For each element, adds has the number of each replica's live add, or 0.
  create: (replica, replicas) => ({ replica, clock: Array(replicas).fill(0), adds: new Map() }),
  update ({ replica, clock, adds }, { op, element }) {
    if (op === 'remove') return adds.delete(element)
    clock[replica]++
    adds.set(element, clock.map((count, r) => (r === replica ? count : 0)))
  },
  merge ({ clock, adds }, from) {
    for (const element of new Set([...adds.keys(), ...from.adds.keys()])) {
      // An add lives on if both sides hold it, or if one does and the other has not seen it.
      const live = clock.map((seen, r) => {
        const ours = adds.get(element)?.[r] ?? 0
        const theirs = from.adds.get(element)?.[r] ?? 0
        if (ours === theirs || ours > from.clock[r]) return ours
        return theirs > seen ? theirs : 0
      })
      if (live.some(Boolean)) adds.set(element, live)
      else adds.delete(element)
    }
    from.clock.forEach((count, r) => { clock[r] = Math.max(clock[r], count) })
  },
  read: ({ adds }) => adds.keys()
})
