// Can concurrent edits double-book a room? Bookings lie in a Y.Map, each under a
// key of its own. With the argument "by-room" the key is the room, so that Yjs
// keeps one of two concurrent bookings.
import { REFUSED, serve } from './serve.js'
import { yjsDoc } from './yjs-doc.js'

const byRoom = process.argv[2] === 'by-room'

/** @type {(doc: import('yjs').Doc) => import('yjs').Map<{ room: string, guest: string }>} */
const bookings = (doc) => doc.getMap('bookings')

/** @type {(doc: import('yjs').Doc) => Record<string, string[]>} */
function guestsByRoom (doc) {
  /** @type {Record<string, string[]>} */
  const rooms = {}
  // Sorted, since a Y.Map lists its values in the order of their arrival.
  for (const { room, guest } of bookings(doc).values()) rooms[room] = [...rooms[room] ?? [], guest].sort()
  return rooms
}

serve({
  ...yjsDoc,
  name: 'room bookings on Yjs',
  updates: ['book 0', 'book 1', 'cancel 0'],
  update (doc, { op, args: [room], tag }) {
    const [key] = [...bookings(doc)].find(([, booking]) => booking.room === room) ?? []
    if (op === 'cancel') return key ? bookings(doc).delete(key) : REFUSED
    return key ? REFUSED : bookings(doc).set(byRoom ? room : tag, { room, guest: `guest ${tag}` })
  },
  value: guestsByRoom,
  broken (doc) {
    const crowded = Object.entries(guestsByRoom(doc)).find(([, guests]) => guests.length > 1)
    return crowded && `room ${crowded[0]} has ${crowded[1].length} guests`
  }
})
