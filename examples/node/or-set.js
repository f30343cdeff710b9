// An add-wins set without tombstones, with clone and dump. It needs no packages.
import { serve } from './serve.js'

/**
 * @typedef {object} OrSet
 * @property {number} replica
 * @property {number[]} clock how many adds of each replica have been seen
 * @property {Map<string, number[]>} adds for each element, each replica's live add, or 0
 */

serve({
  name: 'add-wins set in plain Node',
  style: 'state',
  spec: 'add-wins',
  symmetric: true,

  /** @returns {OrSet} */
  create: (replica, replicas) => ({ replica, clock: Array(replicas).fill(0), adds: new Map() }),

  update (set, { op, element }) {
    if (op === 'remove') return set.adds.delete(element)
    set.clock = set.clock.map((count, r) => (r === set.replica ? count + 1 : count))
    set.adds.set(element, set.clock.map((count, r) => (r === set.replica ? count : 0)))
  },

  merge (set, from) {
    for (const element of new Set([...set.adds.keys(), ...from.adds.keys()])) {
      const ours = set.adds.get(element)
      const theirs = from.adds.get(element)
      // An add lives on if both sides hold it, or if one does and the other has not seen it.
      const live = set.clock.map((seen, r) => {
        const our = ours?.[r] ?? 0
        const their = theirs?.[r] ?? 0
        if (our === their || our > from.clock[r]) return our
        return their > seen ? their : 0
      })
      if (live.some(Boolean)) set.adds.set(element, live)
      else set.adds.delete(element)
    }
    set.clock = set.clock.map((count, r) => Math.max(count, from.clock[r]))
  },

  read: (set) => set.adds.keys(),

  // Arrays are replaced, never changed, so copies may share them.
  clone: ({ replica, clock, adds }) => ({ replica, clock, adds: new Map(adds) }),

  // Sorted, so that the order in which elements arrived makes no new state.
  dump: ({ replica, clock, adds }) => ({ replica, clock, adds: [...adds].sort(([a], [b]) => (a < b ? -1 : 1)) })
})
